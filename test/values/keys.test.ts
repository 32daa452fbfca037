import { beforeAll, describe, expect, test } from "bun:test";
import { resource, schema, t } from "elysia-jsonapi";
import pg from "pg";
import { sqlKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { postgresTypes, serveTables, walk } from "./tables.ts";

const named = <Name extends string>(name: Name) => resource(name, { table: name });

const kennel = schema(
  named("dog")
    .id("string")
    .hasMany("toys", "toy")
    .manyToMany("parks", "park", { through: { table: "visit", column: "dog", targetColumn: "park" } }),
  named("toy").belongsTo("dog", "dog", { column: "dog" }),
  named("park").id("string").manyToMany("dogs", "dog"),
);

const kennelTables = (id: string, key: string) => `
  CREATE TABLE dog (id ${id} PRIMARY KEY);
  CREATE TABLE park (id ${id} PRIMARY KEY);
  CREATE TABLE toy (id INTEGER PRIMARY KEY, dog ${key} NOT NULL REFERENCES dog (id));
  CREATE TABLE visit (dog ${key} REFERENCES dog (id), park ${key} REFERENCES park (id), PRIMARY KEY (dog, park));`;

const collations = [
  ["sqlite", "TEXT COLLATE NOCASE", "TEXT COLLATE NOCASE"],
  ["sqlite", "TEXT COLLATE NOCASE", "TEXT"],
  ["postgresql", "citext", "citext"],
  ["postgresql", "text COLLATE any_case", "text COLLATE any_case"],
  ["mysql", "VARCHAR(9) COLLATE utf8mb4_general_ci", "VARCHAR(9) COLLATE utf8mb4_general_ci"],
] as const;

describe.each(collations.filter(([provider]) => sqlKinds.includes(provider)))(
  "on %s, with ids of %s and keys of %s",
  (provider, id, key) => {
    let served: Awaited<ReturnType<typeof serveTables>>;
    beforeAll(async () => {
      const rows = `INSERT INTO dog VALUES ('rex'), ('tim'); INSERT INTO park VALUES ('hyde');
      INSERT INTO toy VALUES (1, 'REX'), (2, 'rex'), (3, 'Tim'); INSERT INTO visit VALUES ('REX', 'HYDE');`;
      served = await serveTables(
        provider,
        kennel,
        (provider === "postgresql" ? postgresTypes : "") + kennelTables(id, key) + rows,
      );
    }, SLOW);

    const linkage = async (path: string, name: string) =>
      (await served.get(path)).body.data.map(({ relationships }) =>
        [relationships[name].data]
          .flat()
          .map((each) => each?.id)
          .join(),
      );

    test("a key in another case has its target's id as linkage, and includes it", async () => {
      expect(await linkage("/toys", "dog")).toEqual(["rex", "rex", "tim"]);
      expect(await linkage("/toys?include=dog", "dog")).toEqual(["rex", "rex", "tim"]);
      expect(await linkage("/dogs?include=toys", "toys")).toEqual(["1,2", "3"]);
      expect(await linkage("/dogs?include=toys&includeLimit[toys]=1", "toys")).toEqual(["1", "3"]);
      expect(await linkage("/dogs?include=parks", "parks")).toEqual(["hyde", ""]);
      expect(await linkage("/parks?include=dogs", "dogs")).toEqual(["rex"]);
    });

    test("it is counted", async () => {
      const { data } = (await served.get("/dogs?withCount=toys,parks")).body;
      expect(data.map(({ relationships: { toys, parks } }) => `${toys.meta.count} ${parks.meta.count}`)).toEqual([
        "2 1",
        "1 0",
      ]);
    });

    test.each([
      ["/dogs/rex/toys", "1,2"],
      ["/dogs/rex/relationships/toys", "1,2"],
      ["/dogs/rex/parks", "hyde"],
      ["/parks/hyde/dogs", "rex"],
      ["/toys?filter[dog]=rex", "1,2"],
      ["/toys?filter[dog][ne]=rex", "3"],
      ["/toys?filter[dog.parks]=hyde", "1,2"],
      ["/toys?sort=-dog", "3,1,2"],
      ["/dogs?filter[toys]=3", "tim"],
      ["/dogs?sort=toys.count", "tim,rex"],
      [`/dogs?filter=${json([{ name: "parks", op: "none", val: [] }])}`, "tim"],
    ])("%s finds it", async (path, ids) => {
      expect((await served.get(path)).ids.join()).toBe(ids);
    });

    test("it is unlinked", async () => {
      expect((await served.get("/toys/1/dog")).body.data.id).toBe("rex");
      await served.delete("/dogs/rex/relationships/parks", { data: [{ type: "park", id: "hyde" }] });
      expect((await served.get("/dogs/rex/parks")).ids).toEqual([]);
    });
  },
);

describe.each(sqlKinds)("on %s", (provider) => {
  test(
    "server code includes across more rows than a statement takes values",
    async () => {
      const ids = Array.from({ length: 66_000 }, (_, at) => at);
      const text = provider === "mysql" ? "VARCHAR(9) CHARACTER SET latin1" : "TEXT";
      const rows = `CREATE INDEX toy_dog ON toy (dog); INSERT INTO dog VALUES ${ids.map((at) => `('é''${at}')`)};
      INSERT INTO toy VALUES ${ids.map((at) => `(${at}, 'é''${at}')`)};`;
      const { api } = await serveTables(provider, kennel, kennelTables(text, text) + rows, {
        limits: { pageSize: 66_000, documentResources: 200_000 },
      });
      const db = api.caller();
      const toys = (await db.toy.list({ select: { dog: { select: { toys: true } } }, page: { size: 66_000 } })).data;
      expect(toys.filter(({ id, dog }) => dog.id === `é'${id}` && dog.toys[0].id === id)).toHaveLength(66_000);
    },
    SLOW,
  );
});

const readings = schema(
  named("reading").attr("sensor", t.Integer()).attr("at", t.DateTime()).attr("v", t.Integer()).id(["sensor", "at"]),
);

describe.each(sqlKinds.filter((kind) => kind !== "sqlite"))("on %s, a time with microseconds", (provider) => {
  const type = provider === "mysql" ? "DATETIME(6)" : "timestamptz";
  const zone = provider === "mysql" ? "" : "+00";

  test(
    "in an id leads to its own row",
    async () => {
      const rows = ["123", "123001", "123002"].map(
        (fraction, at) => `(1, '2024-05-01 12:00:00.${fraction}${zone}', ${at})`,
      );
      const { get, patch } = await serveTables(
        provider,
        readings,
        `CREATE TABLE reading (sensor INTEGER, at ${type}, v INTEGER, PRIMARY KEY (sensor, at)); INSERT INTO reading VALUES ${rows}`,
      );
      const values = async (query = "") =>
        (await get(`/readings?${query}`)).body.data.map(({ attributes }) => attributes.v);
      const { ids } = await get("/readings");
      expect(ids[0]).toBe("1_2024-05-01T12:00:00.123Z");
      expect(await walk(get, "/readings?", "before")).toEqual(ids);
      for (const [at, id] of ids.entries()) expect((await get(`/readings/${id}`)).body.data.attributes.v).toBe(at);
      expect(await values(`filter[id]=${ids[0]},${ids[2]}`)).toEqual([0, 2]);
      const { status } = await patch(`/readings/${ids[1]}`, {
        data: { type: "reading", id: ids[1], attributes: { v: 9 } },
      });
      expect([status, await values()]).toEqual(provider === "mysql" ? [409, [0, 1, 2]] : [200, [0, 9, 2]]);
    },
    SLOW,
  );

  test(
    "is found and paged through its index",
    async () => {
      const rows = Array.from(
        { length: 5000 },
        (_, at) => `(${at}, '2024-05-01 12:00:00.${String(at * 100).padStart(6, "0")}${zone}')`,
      );
      const { get, prisma } = await serveTables(
        provider,
        schema(named("event").attr("at", t.DateTime())),
        `CREATE TABLE event (id INTEGER PRIMARY KEY, at ${type} NOT NULL); CREATE INDEX by_time ON event (at);
      INSERT INTO event VALUES ${rows}; ANALYZE ${provider === "mysql" ? "TABLE" : ""} event`,
        { logged: true },
      );
      const { links } = (await get("/events?sort=at&page[size]=2&page[before]=")).body;
      const statements: { query: string; params: string }[] = [];
      prisma.$on("query", (event) => statements.push(event));
      const times = ["2024-05-01T12:00:00.250Z", "2024-05-01T12:00:00.252Z"];
      for (const [path, found] of [
        [links.prev, 2],
        [`/events?filter[at]=${times[0]}`, 10],
        [`/events?filter[at]=${times}`, 20],
      ]) {
        statements.length = 0;
        expect((await get(path)).ids).toHaveLength(found);
        const { query, params } = statements.find((each) => each.query.includes("ORDER BY"));
        const plan = await prisma.$queryRawUnsafe(`EXPLAIN ${query}`, ...JSON.parse(params));
        expect(plan.flatMap(Object.values).join()).toMatch(
          provider === "mysql" ? /range,.*by_time,by_time/ : /by_time.*Index Cond/,
        );
      }
    },
    SLOW,
  );
});

const ledger = schema(
  named("account").id("bigint").attr("n", t.Nullable(t.Integer())).hasMany("entries", "entry"),
  named("entry").belongsTo("account", "account", { column: "account" }),
);

test.if(sqlKinds.includes("postgresql")).each([false, true])(
  "ids are exact where pg parses them as floats (through Prisma: %p)",
  async (logged) => {
    const { get, post } = await serveTables(
      "postgresql",
      ledger,
      `CREATE TABLE account (id bigint GENERATED BY DEFAULT AS IDENTITY (START 9007199254740993) PRIMARY KEY, n int);
    CREATE TABLE entry (id serial PRIMARY KEY, account bigint REFERENCES account)`,
      { logged },
    );
    const parser = pg.types.getTypeParser(20);
    pg.types.setTypeParser(20, Number);
    try {
      const account = { type: "account", id: "9007199254740993" };
      expect((await post("/accounts", { data: { type: "account" } })).body.data.id).toBe(account.id);
      const entry = await post("/entries", { data: { type: "entry", relationships: { account: { data: account } } } });
      expect(entry.body.data.relationships.account.data).toEqual(account);
      const { data } = (await get("/accounts?include=entries")).body;
      expect(data).toMatchObject([{ ...account, relationships: { entries: { data: [{ id: "1" }] } } }]);
    } finally {
      pg.types.setTypeParser(20, parser);
    }
  },
  SLOW,
);

test.each(sqlKinds)(
  "on %s, an integer too long for its declaration is refused, and not rounded",
  async (provider) => {
    const { get } = await serveTables(
      provider,
      ledger,
      `CREATE TABLE account (id BIGINT PRIMARY KEY, n BIGINT); CREATE TABLE entry (id BIGINT PRIMARY KEY, account BIGINT);
    INSERT INTO account VALUES (1, 9007199254740993); INSERT INTO entry VALUES (9007199254740993, 1)`,
    );
    expect((await get("/accounts")).error.detail).toContain("t.BigInt()");
    // The other drivers hand an id over as text.
    const { error, ids } = await get("/entries");
    expect(error?.detail ?? ids[0]).toContain(provider === "sqlite" ? '.id("bigint")' : "9007199254740993");
  },
  SLOW,
);
