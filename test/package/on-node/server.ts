import { setTimeout as sleep } from "node:timers/promises";
import { node } from "@elysiajs/node";
import { Elysia } from "elysia";
import { explorer } from "elysia-jsonapi/explorer";
import { createApi } from "./api.ts";
import { open } from "./store.ts";

const api = createApi((await open(JSON.parse(process.argv[2]))).store);
const port = Number(process.argv[3]);

new Elysia({ adapter: node() })
  .use(explorer(api, { prefix: "/api" }))
  .use(api.plugin({ prefix: "/api" }))
  .listen({ hostname: "127.0.0.1", port });

// The adapter calls back before it listens.
while (!(await fetch(`http://127.0.0.1:${port}/api`).catch(() => false))) await sleep(20);
console.log(`http://127.0.0.1:${port}/api`);

process.on("SIGINT", () => process.exit());
