import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import * as fc from "fast-check";
import { LOGGED, openDatabase, runScript, sqlKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { runs } from "./arbitraries.ts";

// Joined to-ones, counts that come with their page, and limited includes that follow an index change no answer.

const forum = schema(
  resource("team").attr("name", t.String()).hasMany("people", "person"),
  resource("person")
    .attr("name", t.String())
    .attr("hidden", t.Boolean())
    .belongsTo("team", "team", { optional: true })
    .hasMany("posts", "post"),
  resource("topic").id("string").hasMany("posts", "post"),
  resource("tag").attr("name", t.String()).manyToMany("posts", "post"),
  resource("post")
    .attr("score", t.Nullable(t.Integer()))
    .attr("at", t.DateTime(), { index: true })
    .belongsTo("author", "person", { optional: true })
    .belongsTo("topic", "topic")
    .manyToMany("tags", "tag"),
);

const indexes = `CREATE INDEX by_score ON "Post" ("authorId", "score"); CREATE INDEX by_time ON "Post" ("authorId", "at");
  CREATE INDEX by_id ON "Post" ("topicId", "id"); CREATE INDEX topic_by_score ON "Post" ("topicId", "score")`;

const TOPICS = ["a", 'b"c', "d,e", "NULL", "empty"];

async function fill(store) {
  const db: any = jsonapi(forum, { store, defaultAccess: "allow" }).caller({});
  for (const name of ["Red", "Blue"]) await db.team.create({ name });
  for (let n = 1; n <= 6; n++)
    await db.person.create({ name: `P${(n * 5) % 4}`, hidden: n % 3 === 0, team: n > 4 ? null : String(1 + (n % 2)) });
  for (const id of TOPICS) await db.topic.create({ id });
  for (const name of ["x", "y", "z"]) await db.tag.create({ name });
  for (let n = 1; n <= 40; n++)
    await db.post.create({
      score: n % 6 === 0 ? null : (n * 7) % 5,
      at: new Date(Date.UTC(2024, 0, 1 + ((n * 11) % 13))),
      author: n % 9 === 0 ? null : String(1 + (n % 5)),
      topic: TOPICS[n % 4],
      tags: ["1", "2", "3"].filter((tag) => n % (Number(tag) + 1) === 0),
    });
}

const rules = {
  none: (api) => api,
  onColumns: (api) => api.policy("person", { read: { hidden: false } }).policy("team", { read: { name: "Red" } }),
  throughLinks: (api) => api.policy("post", { read: { author: { team: { people: { some: { name: "P1" } } } } } }),
  onFields: (api) => api.policy("post", { read: true, fields: { author: { read: { score: { gt: 1 } } } } }),
};

const pick = (...options: string[]) => fc.constantFrom(...options);
const page = pick(
  "",
  "page[size]=7",
  "page[size]=7&page[number]=3",
  "page[size]=20&page[number]=2",
  "page[offset]=99",
  "page[size]=5&page[after]=",
  "page[size]=5&page[before]=",
);
const limited = (name: string) =>
  fc
    .tuple(
      fc.integer({ min: 1, max: 4 }),
      pick("id", "-id", "score", "-score", "-at", "at,-score", "-at,-id"),
      pick("", ".author", ".tags"),
    )
    .map(([limit, sort, more]) => `include=${name}${more}&includeLimit[${name}]=${limit}&includeSort[${name}]=${sort}`);
const paths = fc.oneof(
  fc
    .tuple(
      pick("", "include=author", "include=author.team,topic", "include=topic.posts,author,tags"),
      pick("", "sort=-score", "sort=author.name", "sort=-author.team.name,author.name,-at"),
      pick("", "filter[score][gt]=1", "filter[author.name]=P1", "filter[score]=99"),
      page,
    )
    .map((parts) => `/posts?${parts.filter(Boolean).join("&")}`),
  pick("id", "-id").map((sort) => `/posts?include=tags&includeLimit[tags]=2&includeSort[tags]=${sort}`),
  fc.integer({ min: 1, max: 41 }).map((id) => `/posts/${id}?include=author.team,topic`),
  fc.tuple(pick("people", "topics", "tags"), limited("posts")).map(([type, query]) => `/${type}?${query}`),
);

const serve = (store, rule) => http(rules[rule](jsonapi(forum, { store, defaultAccess: "allow" })));

/** Cursors hold a database's own form of a value. */
const answerOf = ({ status, body }) => ({
  status,
  data: [body.data].flat().map((each) => ({ ...each, meta: undefined })),
  included: body.included,
  meta: body.meta,
  hasNext: Boolean(body.links?.next),
});

describe.each(sqlKinds)("on %s", (kind) => {
  const indexed = async (slot: string) => {
    const database = await openDatabase(kind, forum, slot);
    await runScript(kind, database.url as string, kind === "mysql" ? indexes.replaceAll('"', "`") : indexes);
    await fill(database.store);
    return database;
  };

  test(
    "reads answer as the memory store does",
    async () => {
      const [memory, { store }] = [memoryStore(), await indexed("")];
      await fill(memory);
      const texts: string[] = [];
      const agrees = fc.asyncProperty(pick(...Object.keys(rules)), paths, async (rule, path) => {
        const expected = await serve(memory, rule).get(path);
        expect([200, 404]).toContain(expected.status);
        const api = rules[rule](jsonapi(forum, { store, defaultAccess: "allow" })).onEvent(
          ({ text }) => text && texts.push(text),
        );
        expect(answerOf(await http(api).get(path))).toEqual(answerOf(expected));
      });
      await fc.assert(agrees, runs(300));
      const ways = {
        sqlite: ["CROSS JOIN"],
        postgresql: ["CROSS JOIN LATERAL", "LEFT JOIN LATERAL", "AS total"],
        mysql: ["UNION ALL"],
      };
      for (const way of [...ways[kind], "ROW_NUMBER"]) expect(texts.join()).toContain(way);
    },
    SLOW,
  );

  test(
    "a limited include ranks all children only where no index has their order",
    async () => {
      const { store, statements } = await indexed(LOGGED);
      const ranks = async (path: string, name = "posts") => {
        statements.length = 0;
        expect((await serve(store, "none").get(`${path}&include=${name}&includeLimit[${name}]=2`)).status).toBe(200);
        return statements.join().includes("ROW_NUMBER");
      };
      expect(await ranks("/people?includeSort[posts]=-at")).toBe(false);
      expect(await ranks("/topics?includeSort[posts]=id")).toBe(false);
      expect(await ranks("/posts?includeSort[tags]=id", "tags")).toBe(false);
      expect(await ranks("/topics?includeSort[posts]=-at")).toBe(true);
    },
    SLOW,
  );
});
