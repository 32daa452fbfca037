import { resolve } from "node:path";
import { Elysia } from "elysia";
import { prismaStore } from "elysia-jsonapi/prisma";
import { createApi } from "./api.ts";
import { demoTokens } from "./auth.ts";
import { openDatabase } from "./database.ts";
import { shopExplorer } from "./explorer.ts";
import { inventedCatalogue } from "./seed/catalogue.ts";
import { isEmpty, readSeedFile, seed } from "./seed/seed.ts";

const { PORT, DATABASE_URL, SEED, INIT_CWD = "." } = process.env;

async function start(): Promise<void> {
  const port = Number(PORT || 3000);
  if (!Number.isInteger(port) || port < 0 || port > 65_535)
    throw new Error(`PORT must be a port number, not "${PORT}".`);
  const url = DATABASE_URL || "file:playground/data/shop.db";
  const database = await openDatabase(url);
  const api = createApi(prismaStore(database.prisma, { provider: database.provider }));

  if (await isEmpty(database)) {
    const data = SEED ? await readSeedFile(resolve(INIT_CWD, SEED)) : inventedCatalogue();
    console.log(`Seeded ${await seed(database, api.describe(), data)} rows from ${SEED || "the built-in catalogue"}.`);
  } else if (SEED) {
    const remedy = database.provider === "sqlite" ? `delete ${url.slice("file:".length)}, or ` : "";
    console.log(
      `SEED was not loaded, because the database already has data. To load it, ${remedy}set DATABASE_URL to an empty database.`,
    );
  }

  const app = new Elysia()
    .use(api.plugin({ prefix: "/api" }))
    .use(demoTokens)
    .use(shopExplorer(api))
    // With Elysia's default, a second playground would silently share the port with the first.
    .listen({ hostname: "127.0.0.1", port, reusePort: false });

  const address = `http://127.0.0.1:${app.server?.port}`;
  console.log(
    `The explorer is at ${address}, and the API at ${address}/api\n\nTry:\n  curl '${address}/api/artists/1?include=albums.tracks.genre'`,
  );
  console.log(`  ${PORT ? `PORT=${app.server?.port} ` : ""}npm run demo`);

  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.once(signal, async () => {
      await api.close();
      await app.stop();
      await database.prisma.$disconnect();
      process.exit(0);
    });
  }
}

await start().catch((error: Error) => {
  console.error(`The playground could not start. ${error.message}`);
  process.exit(1);
});
