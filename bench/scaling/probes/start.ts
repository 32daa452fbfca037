// Starts a large API, and prints how long each step took.
import { Elysia } from "elysia";
import { jsonapi } from "elysia-jsonapi";
import { postgres, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import type { Database } from "../../databases.ts";
import { drain } from "../../rounds.ts";
import { probeInput } from "../finding.ts";
import type { Steps } from "../startup.ts";
import { wideSchema } from "../wide-schema.ts";

const steps: Steps = {};
let last = 0;
function done(step: string): void {
  const now = performance.now();
  steps[step] = now - last;
  last = now;
}
done("Bun and imports");

const { database, client } = probeInput<{ database: Database; client: string }>();
const { provider, url } = database;
const { PrismaClient } = await import(client);
const prisma = new PrismaClient({ adapter: provider === "sqlite" ? sqlite(url) : postgres(url) });
done("Prisma's client");

const graph = wideSchema();
done("`resource()` and `schema()`");

const api = jsonapi(graph, { store: prismaStore(prisma, { provider }), defaultAccess: "allow" });
done("`jsonapi()`");

const app = new Elysia().use(api.plugin({ prefix: "/api" }));
done("`plugin()`");

app.listen({ hostname: "127.0.0.1", port: 0 });
done("`listen()`");

await drain(await fetch(`http://127.0.0.1:${app.server?.port}/api/item100?include=parent`));
done("the first response");

console.log(JSON.stringify(steps));
await app.stop(true);
await prisma.$disconnect();
