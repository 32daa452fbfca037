import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { jsonapi, memoryStore } from "elysia-jsonapi";
import { type Provider, postgres, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import type { Store } from "elysia-jsonapi/store";
import { newDatabase, prismaClient, providers, runScript } from "../machine.ts";
import { ownStore, ownStoreWithSave } from "./program/own-store.ts";
import { press } from "./resources.ts";

/** A file that the release printed or dumped. */
export const frozen = (provider: Provider, name: string): Promise<string> =>
  Bun.file(`${import.meta.dir}/data/${provider}/${name}`).text();

/** Children come before their parents. */
export const tables = [
  "IdempotencyKey",
  "Slot",
  "Sample",
  "LogEntry",
  "Note",
  "Rating",
  "article_tag",
  "Tag",
  "Article",
  "Profile",
  "WriterFollows",
  "press_writers",
];

function adapterFor(provider: Provider, url: string): object {
  if (provider === "mysql") return new PrismaMariaDb(`${url.replace("mysql:", "mariadb:")}?connectionLimit=2`);
  return provider === "sqlite" ? sqlite(url) : postgres(url, { poolSize: 2 });
}

/** A client that was generated from the release's Prisma schema. */
export const prismaAt = async (provider: Provider, url: string, adapter = adapterFor(provider, url)) =>
  prismaClient(await frozen(provider, "schema.prisma"), adapter);

export const storeAt = async (provider: Provider, url: string): Promise<Store> =>
  prismaStore(await prismaAt(provider, url), { provider });

function emptying(provider: Provider): string {
  const each = (statement: (table: string) => string, names = tables): string => names.map(statement).join(";");
  if (provider === "sqlite") return each((table) => `DELETE FROM "${table}"`, [...tables, "sqlite_sequence"]);
  const numbered = ["LogEntry", "Sample", "Article", "press_writers"];
  if (provider === "mysql")
    return `${each((table) => `DELETE FROM ${table}`)};${each((table) => `ALTER TABLE ${table} AUTO_INCREMENT = 1`, numbered)}`;
  return `${each((table) => `DELETE FROM "${table}"`)};SELECT setval(oid, 1, false) FROM pg_class WHERE relkind = 'S'`;
}

const inProcess = { memory: memoryStore, "a third party's store": ownStore, "one with save": ownStoreWithSave };

export type StoreKind = Provider | keyof typeof inProcess;

export const storeKinds = [...Object.keys(inProcess), ...providers] as StoreKind[];

const opened = new Map<Provider, { url: string; store: Store }>();

/** A store without rows. A SQL database has the release's tables, and is shared: this empties it. */
export async function emptyStore(kind: StoreKind): Promise<Store> {
  if (kind !== "sqlite" && kind !== "postgresql" && kind !== "mysql") return inProcess[kind]();
  let database = opened.get(kind);
  if (!database) {
    const url = await newDatabase(kind, await frozen(kind, "tables.sql"));
    database = { url, store: await storeAt(kind, url) };
    opened.set(kind, database);
  }
  await runScript(kind, database.url, emptying(kind));
  return database.store;
}

export const openApi = (store: Store) => jsonapi(press, { store, defaultAccess: "allow" });

/** Ada (1) wrote Engines (1) and Looms (2). Bo (2), whom she mentors, wrote Água (3). Cy (3) wrote nothing. */
export async function filledStore(kind: StoreKind = "memory"): Promise<Store> {
  const store = await emptyStore(kind);
  await openApi(store)
    .caller()
    .$transaction(async (db) => {
      await db.writer.create({ name: "Ada", email: "ada@example.com", password: "secret", home_town: "London" });
      await db.writer.create({ name: "Bo", email: "bo@example.com", mentor: "1" });
      await db.writer.create({ name: "Cy", email: "cy@example.com" });
      await db.profile.create({ writer: "1" });
      for (const id of ["math", "craft"]) await db.tag.create({ id });
      const publishedAt = new Date("2024-05-01T12:00:00Z");
      const live = { status: "live", publishedAt } as const;
      await db.article.create({ title: "Engines", views: 30, section: "a", ...live, author: "1", tags: ["math"] });
      await db.article.create({ title: "Looms", views: 10, section: "b", author: "1", tags: ["craft", "math"] });
      await db.article.create({ title: "Água", views: 20, ...live, author: "2", editor: "1" });
    });
  return store;
}
