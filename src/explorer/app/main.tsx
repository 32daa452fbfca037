import { QueryClientProvider } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { createRoot } from "react-dom/client";
import { client, queryClient } from "./connection.ts";
import { App } from "./frame/app.tsx";
import { SignIn } from "./frame/sign-in.tsx";
import { createNavigation } from "./navigation.ts";
import { apiRoot, root } from "./page.ts";

async function start(): Promise<ReactNode> {
  try {
    const { types } = await client.$describe();
    if (Object.keys(types).length === 0) throw new Error("It has no resources.");
    return (
      <QueryClientProvider client={queryClient}>
        <App types={types} navigation={createNavigation(types)} />
      </QueryClientProvider>
    );
  } catch (error) {
    return (
      <main className="notice bad fatal">
        <h1>The API did not describe itself</h1>
        <p role="alert">{(error as Error).message}</p>
        <p>
          The explorer looked for it at <code>{apiRoot}</code>. If that is wrong, set its <code>prefix</code>.
        </p>
        <div className="buttons">
          <SignIn />
        </div>
      </main>
    );
  }
}

createRoot(root).render(await start());
