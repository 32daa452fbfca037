import { prismaStore } from "elysia-jsonapi/prisma";
import { createApi } from "../../playground/api.ts";
import { openDatabase } from "../../playground/database.ts";
import { readSeedFile, seed } from "../../playground/seed/seed.ts";
import { atEnd, emptyDatabase, scratchFolder } from "./databases.ts";
import { http } from "./http.ts";
import { sharedFile } from "./shared.ts";

export const chinookPath = sharedFile("chinook/ChinookData.json");

/** The playground's API over its own migrations and seeding, in process, with the SQL that it runs. */
export async function openShop(provider, data?) {
  const database = await openDatabase(await emptyDatabase(provider));
  atEnd(() => database.prisma.$disconnect());
  const statements: string[] = [];
  const store = prismaStore(database.prisma, { provider });
  const api = createApi(store, scratchFolder()).onEvent(
    (event) => event.kind === "statement" && statements.push(event.text),
  );
  await seed(database, api.describe(), data ?? (await readSeedFile(chinookPath as string)));
  return { api, store, statements, ...http(api) };
}
