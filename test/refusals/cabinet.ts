import { PrismaLibSql } from "@prisma/adapter-libsql";
import { SQL } from "bun";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { type Provider, prismaSchema, prismaStore } from "elysia-jsonapi/prisma";
import { adapterFor, atEnd, clientClass, emptyDatabase, runScript, sqlKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";

const text = () => t.Nullable(t.String());

/** Each test gives these tables the constraints, triggers and privileges that it is about. */
const cabinet = schema(
  resource("folder", { table: "folders" })
    .attr("owner", t.String(), { default: "ada" })
    .attr("counter", t.Integer(), { default: 0 })
    .belongsTo("parent", "folder", { optional: true, column: "parent", onDelete: "cascade" })
    .hasMany("notes", "note")
    .hasMany("permits", "permit"),
  resource("note", { table: "notes" })
    .attr("title", text())
    .attr("owner", t.String(), { default: "ada" })
    .attr("slot", t.Nullable(t.Integer()))
    .belongsTo("folder", "folder", { optional: true, column: "folder" })
    .manyToMany("labels", "label", { through: { table: "note_labels", column: "note", targetColumn: "label" } }),
  resource("label", { table: "labels" }).manyToMany("notes", "note"),
  resource("permit", { table: "permits" })
    .attr("holder", t.String())
    .belongsTo("folder", "folder", { column: "folder" }),
);

const serial = {
  sqlite: "INTEGER PRIMARY KEY",
  postgresql: "SERIAL PRIMARY KEY",
  mysql: "INTEGER AUTO_INCREMENT PRIMARY KEY",
};

export interface Tables {
  /** The columns of `notes` that differ from the usual ones, and its constraints. */
  columns?: { title?: string; slot?: string; more?: string; key?: string };
  /** What runs once the rows are there. */
  script?: string;
}

/** Folder 1 has the notes 1 to 6, whose slots are their ids. All of them are Ada's, and so is the empty folder 2. */
function tablesOf(provider: Provider, { columns = {}, script = "" }: Tables): string {
  const { title = "VARCHAR(99)", slot = "INTEGER", more, key = "" } = columns;
  const owner = "owner VARCHAR(99) NOT NULL DEFAULT 'ada'";
  return `
    CREATE TABLE folders (id ${serial[provider]}, ${owner}, counter INTEGER NOT NULL DEFAULT 0, parent INTEGER,
      FOREIGN KEY (parent) REFERENCES folders (id) ON DELETE CASCADE);
    CREATE TABLE notes (id ${serial[provider]}, title ${title}, ${owner}, slot ${slot}, folder INTEGER, ${more ? `${more},` : ""}
      FOREIGN KEY (folder) REFERENCES folders (id) ${key});
    CREATE TABLE labels (id ${serial[provider]});
    CREATE TABLE note_labels (note INTEGER NOT NULL, label INTEGER NOT NULL, PRIMARY KEY (note, label));
    CREATE TABLE permits (id ${serial[provider]}, holder VARCHAR(99) NOT NULL, folder INTEGER NOT NULL);
    INSERT INTO folders (counter) VALUES (0), (0);
    INSERT INTO labels (id) VALUES (1);
    INSERT INTO notes (title, slot, folder) VALUES ${[1, 2, 3, 4, 5, 6].map((slot) => `('Old', ${slot}, 1)`)};
    ${provider === "postgresql" ? "SET CONSTRAINTS ALL IMMEDIATE;" : ""}
    ${script}`.trimEnd();
}

/** A superuser passes every check, so on such a server a role without powers owns the tables and runs the API. */
async function ordinaryRole(): Promise<string | undefined> {
  const url = process.env.TEST_POSTGRES_URL as string;
  await using admin = new SQL(url, { max: 1 });
  if ((await admin`SHOW is_superuser`)[0].is_superuser !== "on") return undefined;
  const role = `jsonapi_test_${crypto.randomUUID().replaceAll("-", "")}`;
  await admin.unsafe(`CREATE ROLE ${role}`);
  atEnd(() => runScript("postgresql", url, `DROP ROLE ${role}`));
  return role;
}

let role: Promise<string | undefined> | undefined;

async function databaseFor(provider: Provider): Promise<string> {
  if (provider !== "postgresql") return emptyDatabase(provider);
  role ??= ordinaryRole();
  const owner = await role;
  const url = await emptyDatabase(provider);
  const alter = `ALTER DATABASE ${new URL(url).pathname.slice(1)}`;
  if (owner) await runScript(provider, url, `${alter} OWNER TO ${owner}; ${alter} SET role = ${owner}`);
  return url;
}

/** How statements reach the database. A client that logs its queries writes through Prisma's models. */
export type Driver = "our adapter" | "our adapter and Prisma's models" | "Prisma's adapter";

export const setups: [Provider, Driver][] = sqlKinds.flatMap((provider) =>
  (provider === "mysql"
    ? (["Prisma's adapter"] as const)
    : (["our adapter", "our adapter and Prisma's models", "Prisma's adapter"] as const)
  ).map((driver): [Provider, Driver] => [provider, driver]),
);

export const setupsOf = (...providers: Provider[]) => setups.filter(([provider]) => providers.includes(provider));

export interface Write {
  op: "add" | "update" | "remove";
  type?: string;
  id?: number;
  attributes?: object;
}

export const add = (attributes: object, type?: string): Write => ({ op: "add", type, attributes });
export const update = (id: number, attributes: object, type?: string): Write => ({
  op: "update",
  type,
  id,
  attributes,
});
export const remove = (id: number, type?: string): Write => ({ op: "remove", type, id });

const dataOf = ({ type = "note", id, attributes }: Write) => ({ type, id: id?.toString(), attributes });

export const operationOf = (write: Write) =>
  write.op === "remove" ? { op: write.op, ref: dataOf(write) } : { op: write.op, data: dataOf(write) };

const own = { owner: "ada" };

function withRulesAndHooks(api) {
  let result = api;
  for (const type of ["note", "folder"]) {
    result = result.policy(type, { read: own, create: own, update: own, delete: own });
    for (const operation of ["create", "update", "delete"])
      result = result.before(type, operation, () => {}).after(type, operation, () => {});
  }
  return result;
}

/** The three routes by which a write can come. Each gives the answer, and the record that the caller got. */
function routesOf(api) {
  let pending: Write;
  let result: any;
  const site = http(
    api.action("label", "write", { on: "collection" }, async ({ db }) => {
      const { type, id, attributes } = dataOf(pending);
      if (pending.op === "remove") await db[type].delete(id);
      else result = await (id ? db[type].update(id, attributes) : db[type].create(attributes));
    }),
  );
  const flat = (data) => data && { id: data.id, ...data.attributes };
  return [
    async (write: Write) => {
      const data = dataOf(write);
      const method = { add: "POST", update: "PATCH", remove: "DELETE" }[write.op];
      const path = `/${data.type}s${data.id ? `/${data.id}` : ""}`;
      const answer = await site.request(method, path, write.op === "remove" ? undefined : { data });
      return { ...answer, record: flat(answer.body?.data) };
    },
    async (write: Write) => {
      const answer = await site.atomic([operationOf(write)]);
      return { ...answer, record: flat(answer.body?.["atomic:results"]?.[0]?.data) };
    },
    async (write: Write) => {
      [pending, result] = [write, undefined];
      return { ...(await site.post("/labels/write")), record: result };
    },
  ];
}

interface Settings extends Tables {
  /** The URL that the API connects to, given the owner's. */
  connectAs?(url: string): string | Promise<string>;
}

/** A new database, with APIs on it. */
export async function openCabinet(provider: Provider, driver: Driver, settings: Settings = {}) {
  const [PrismaClient, url] = await Promise.all([
    clientClass(prismaSchema(cabinet, { provider })),
    databaseFor(provider),
  ]);
  await runScript(provider, url, tablesOf(provider, settings));
  const address = (await settings.connectAs?.(url)) ?? url;
  const isPlain = driver === "Prisma's adapter";
  const prisma = new PrismaClient({
    adapter:
      isPlain && provider === "sqlite" ? new PrismaLibSql({ url: address }) : adapterFor(provider, address, isPlain),
    log: driver === "our adapter" ? [] : [{ emit: "event", level: "query" }],
  });
  const outside = new PrismaClient({ adapter: adapterFor(provider, url) });
  const logged: any[] = [];
  const store = prismaStore(prisma, { provider });
  const api: any = jsonapi(cabinet, { store, defaultAccess: "allow", logError: (error) => logged.push(error) });
  const ways = [api, withRulesAndHooks(api)].flatMap(routesOf);
  return {
    ...http(api),
    api,
    url,
    prisma,
    outside,
    logged,
    notes: () => outside.note.findMany({ orderBy: { id: "asc" } }),

    /** Sends a write as a plain request, as an atomic operation and through `db`, and again under rules and hooks. */
    async everyWay(write: Write | ((turn: number) => Write)) {
      const answers = [];
      for (const [at, send] of ways.entries()) answers.push(await send("op" in write ? write : write(at + 1)));
      return answers;
    },

    async [Symbol.asyncDispose]() {
      await Promise.all([prisma.$disconnect(), outside.$disconnect()]);
    },
  };
}

export type Cabinet = Awaited<ReturnType<typeof openCabinet>>;
