// A shop with any number of tracks, and our API on it.
import { type AnyElysia, Elysia } from "elysia";
import { jsonapi } from "elysia-jsonapi";
import { migrate } from "elysia-jsonapi/migrate";
import { type Provider, prismaStore } from "elysia-jsonapi/prisma";
import type { Store } from "elysia-jsonapi/store";
import { migrationsFor } from "../../playground/database.ts";
import { shop } from "../../playground/resources.ts";
import { connectPrisma } from "../contenders/connections.ts";
import { analyze, createDatabase, type Database, runSql } from "../databases.ts";
import { upTo } from "../tables.ts";
import { toRequest } from "../workloads.ts";

/** Albums have ten tracks, and each of two genres half of all tracks. Names are in no relation to ids. */
export async function createCatalogue(provider: Provider, tracks: number): Promise<Database> {
  const database = await createDatabase(provider, "normal");
  await migrate({ url: database.url, migrations: migrationsFor(provider) });
  await runSql(
    provider,
    database.url,
    `${provider === "sqlite" ? "PRAGMA cache_size = -200000;" : ""}
    INSERT INTO "Genre" (id, name) VALUES (1, 'Rock'), (2, 'Jazz');
    INSERT INTO "MediaType" (id, name) VALUES (1, 'FLAC audio file');
    INSERT INTO "Artist" (id, name) ${upTo(100)} SELECT n, 'Artist ' || n FROM numbers;
    INSERT INTO "Album" (id, title, "artistId") ${upTo(Math.ceil(tracks / 10))}
      SELECT n, 'Album ' || n, 1 + n % 100 FROM numbers;
    INSERT INTO "Track" (id, name, composer, milliseconds, bytes, "unitPrice", "albumId", "genreId", "mediaTypeId")
      ${upTo(tracks)} SELECT n, 'Track ' || (1000000 + n * 7368787 % 9000000), 'Composer ' || (n % 1000),
        150000 + n % 200000, 5000000 + n, 0.99, (n + 9) / 10, 1 + n % 2, 1 FROM numbers`,
  );
  await analyze(database);
  return database;
}

export interface Catalogue {
  readonly app: AnyElysia;
  get(path: string): Promise<Response>;
  close(): Promise<void>;
}

export const requestTo = (path: string): Request => toRequest("http://localhost", { path });

/** `watch` may stand between the API and its store. */
export async function openCatalogue(database: Database, watch = (store: Store): Store => store): Promise<Catalogue> {
  const prisma = await connectPrisma(database);
  const store = watch(prismaStore(prisma, { provider: database.provider }));
  const api = jsonapi(shop, { store, defaultAccess: "allow", limits: { pageSize: 10_000 } });
  const app = new Elysia().use(api.plugin({ prefix: "/api" }));
  return { app, get: (path) => app.handle(requestTo(path)), close: () => prisma.$disconnect() };
}
