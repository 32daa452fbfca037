// The playground's API in a process of its own, which sends its port.
import { Elysia } from "elysia";
import { prismaStore } from "elysia-jsonapi/prisma";
import { createApi } from "../../playground/api.ts";
import { connectPrisma } from "../contenders/connections.ts";
import type { Database } from "../databases.ts";

const database: Database = JSON.parse(process.env.BENCH_DATABASE as string);
const api = createApi(prismaStore(await connectPrisma(database), { provider: database.provider }));

process.on("disconnect", () => process.exit());
new Elysia()
  .use(api.plugin({ prefix: "/api" }))
  .listen({ hostname: "127.0.0.1", port: 0 }, ({ port }) => void process.send?.(port));
