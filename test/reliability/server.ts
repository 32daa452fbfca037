// The process that `startReplica` runs.
import { Elysia } from "elysia";
import { jsonapi } from "elysia-jsonapi";
import { postgres, postgresFeed, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import { office } from "./office.ts";

const { provider, url, client } = JSON.parse(process.env.REPLICA as string);

async function adapter() {
  if (provider !== "mysql") return provider === "sqlite" ? sqlite(url) : postgres(url);
  const { PrismaMariaDb } = await import("@prisma/adapter-mariadb");
  return new PrismaMariaDb(url.replace("mysql:", "mariadb:"));
}

const prisma = new (await import(client)).PrismaClient({ adapter: await adapter() });
const tell = (message: object) => process.send?.(message);

const api = jsonapi(office, {
  store: prismaStore(prisma, { provider }),
  defaultAccess: "allow",
  idempotency: { scope: () => "everyone" },
  live: provider === "postgresql" ? { feed: postgresFeed(url) } : true,
  logError: (error: any, id) => tell({ logged: [id, `${error?.code} ${error?.stack ?? error}`] }),
})
  // A row rule, so that writes take the locks that they would in an application.
  .policy("counter", { read: { value: { ge: -1_000_000 } } })
  // A new team stays uncommitted until the test lets it go.
  .after("team", "create", async () => {
    tell({ holding: true });
    await new Promise((release) => process.once("message", release));
  });

const app = new Elysia().use(api.plugin()).listen({ hostname: "127.0.0.1", port: 0 });

const orphaned = () => process.exit(1);
process.on("disconnect", orphaned);

// There is no `process.exit` here: whatever the library left running would keep the process alive.
process.once("SIGTERM", async () => {
  await api.close();
  await app.stop();
  await prisma.$disconnect();
  process.off("disconnect", orphaned).disconnect?.();
});

tell({ port: app.server?.port });
