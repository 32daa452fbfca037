import { QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { client, queryClient } from "./connection.ts";
import { App } from "./frame/app.tsx";
import { createNavigation } from "./navigation.ts";

const root = createRoot(document.getElementById("root") as HTMLElement);

client.$describe().then(
  ({ types }) =>
    root.render(
      <QueryClientProvider client={queryClient}>
        <App types={types} navigation={createNavigation(types)} />
      </QueryClientProvider>,
    ),
  (error: Error) =>
    root.render(
      <main className="notice bad fatal" role="alert">
        <h1>The API did not describe itself</h1>
        <p>{error.message}</p>
        <p>Start the playground with npm start, and then reload this page.</p>
      </main>,
    ),
);
