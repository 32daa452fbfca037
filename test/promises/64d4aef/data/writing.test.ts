import { beforeAll, describe, expect, test } from "bun:test";
import { type Provider, prismaSchema } from "elysia-jsonapi/prisma";
import { command, newDatabase, newProject, providers, type RawRow, rawRows } from "../../machine.ts";
import { press } from "../resources.ts";
import { frozen, storeAt, tables } from "../stores.ts";
import { type Kept, keep, write } from "./history.ts";

test.each<Provider>(["sqlite", "postgresql", "mysql"])(
  "the Prisma schema for %s is the release's",
  async (provider) => {
    expect(prismaSchema(press, { provider })).toBe(await frozen(provider, "schema.prisma"));
  },
);

test("push has nothing to change in the release's database, and makes the same tables", async () => {
  const [project, ddl] = [newProject(), await frozen("sqlite", "tables.sql")];
  // This is the file that the release's `generate` wrote, with its checksum.
  await Bun.write(`${project}/prisma/schema.prisma`, await frozen("sqlite", "generated.prisma"));
  const push = (url: string) =>
    command(project, "push", "--resources", `${import.meta.dir}/../resources.ts`, "--url", url);
  const [released, fresh] = [await newDatabase("sqlite", ddl), await newDatabase("sqlite")];
  const [unchanged, created] = await Promise.all([push(released), push(fresh)]);
  expect(unchanged).toMatchObject({ code: 0, output: expect.stringContaining("up to date") });
  expect(created.code).toBe(0);
  const structure = async (url: string) =>
    (await rawRows("sqlite", url, "sqlite_master")).map(({ name, sql }) => [name, sql]);
  expect(await structure(fresh)).toEqual(await structure(released));
}, 60_000);

/** The clock decides these, and how far a write advances a version is not promised. */
const varying = ["createdAt", "updatedAt", "expiresAt", "version", "revision"];

const steady = (row: RawRow): RawRow =>
  Object.fromEntries(Object.entries(row).map(([name, value]) => [name, varying.includes(name) ? typeof value : value]));

describe.each([...providers])("the same writes on %s", (provider) => {
  let released: string;
  let present: string;
  let keptThen: Kept;
  let keptNow: Kept;

  beforeAll(async () => {
    const ddl = await frozen(provider, "tables.sql");
    released = await newDatabase(provider, ddl, await frozen(provider, "rows.sql"));
    present = await newDatabase(provider, ddl);
    const store = await storeAt(provider, present);
    await write(store);
    keptNow = await keep(store);
    keptThen = JSON.parse(await frozen(provider, "kept.json"));
  }, 60_000);

  test.each(tables.filter((table) => table !== "IdempotencyKey"))("leave the same rows in %s", async (table) => {
    const expected = (await rawRows(provider, released, table)).map(steady);
    expect(expected).not.toBeEmpty();
    expect((await rawRows(provider, present, table)).map(steady)).toEqual(expected);
  });

  // During a rolling deployment, the release reads the keys and the cursors that the present source makes.

  test("leave idempotency keys that the release can replay", async () => {
    const keysIn = async (url: string) =>
      (await rawRows(provider, url, "IdempotencyKey")).map(({ id, fingerprint, answer }) => {
        const { body, ...rest } = JSON.parse(answer as string);
        return { id, fingerprint, answer: { ...rest, body: body && JSON.parse(body) } };
      });
    const now = await keysIn(present);
    // Which claims of a token name its caller is a matter of access, so only the keys of the option `scope` count.
    const then = (await keysIn(released)).filter(({ answer }) => answer.headers?.location !== "/tags/token");
    expect(then).toHaveLength(5);
    for (const key of then) expect(now.find(({ id }) => id === key.id)).toMatchObject(key);
  });

  test("give the same cursors", () => {
    expect(keptNow.walks).toEqual(keptThen.walks);
  });
});
