import { answerOf } from "./http.ts";
import { projectRoot } from "./shared.ts";

/** Starts the playground as its own process, on a free loopback port. */
export async function startPlayground(env: Record<string, string>) {
  const child = Bun.spawn([process.execPath, "playground/main.ts"], {
    cwd: projectRoot,
    env: { ...process.env, SEED: "", PORT: "0", ...env },
    stderr: "pipe",
  });
  let output = "";
  const reader = child.stdout.getReader();
  while (!output.includes("npm run demo")) {
    const { done, value } = await reader.read();
    if (done) throw new Error(`Exit ${await child.exited}: ${await new Response(child.stderr).text()}`);
    output += Buffer.from(value);
  }
  const origin = /http:\/\/127\.0\.0\.1:\d+/.exec(output)?.[0] as string;
  return {
    origin,
    output,
    request: async (path: string, init?: RequestInit) => answerOf(await fetch(origin + path, init), origin + path),
    async [Symbol.asyncDispose]() {
      child.kill();
      await child.exited;
    },
  };
}
