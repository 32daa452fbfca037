import { createApi } from "@tracker/api";
import { openStore } from "@tracker/api/database";
import page from "@tracker/web/index.html";
import { Elysia } from "elysia";
import { explorer } from "elysia-jsonapi/explorer";

const api = createApi(await openStore(process.env.DATABASE_URL ?? "file:tracker.db"));

new Elysia()
  .get("/", page)
  .use(explorer(api, { prefix: "/api" }))
  .use(api.plugin({ prefix: "/api" }))
  .listen({ hostname: "127.0.0.1", port: process.env.PORT ?? 3000, reusePort: false }, ({ url }) => {
    console.log(`The tracker is at ${url}, its API at ${url}api, and the explorer at ${url}explorer`);
  });
