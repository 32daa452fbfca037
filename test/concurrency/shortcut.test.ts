import { describe, expect, test } from "bun:test";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { openDesk } from "./desk.ts";

// A plain write is one statement. A hook, even one that does nothing, makes it go the full way.

const withHooks = (api) =>
  ["user", "group", "profile", "post", "comment", "tag"].reduce(
    (each, type) => each.after(type, "create", () => {}).after(type, "update", () => {}),
    api,
  );

const to = (type, id) => ({ data: id === null ? null : { type, id } });
const add = (type, attributes, relationships = {}, id?) => ({
  op: "add",
  data: { type, id, attributes, relationships },
});
const set = (type, id, attributes, relationships = {}) => ({
  op: "update",
  data: { type, id, attributes, relationships },
});

const values = {
  publishedAt: "1969-07-20T20:17:40.123Z",
  views: "-9007199254740993",
  price: "7.5",
  rating: 0.1,
  keywords: ["a,b", '"', "é"],
  published: true,
};

const accepted = [
  add("post", { title: "New", ...values }, { author: to("user", "2") }),
  add("post", { title: "Bare" }, { author: to("user", "1"), editor: to("user", null) }),
  add("user", { name: "Eve", email: "eve@example.com", password: "hidden", karma: 9 }),
  add("tag", { colour: "red" }, {}, "Ünï/code"),
  add("group", { name: "Chosen" }, {}, "40"),
  add(
    "profile",
    { born: "2000-02-29", settings: { b: [null] } },
    { user: to("user", "2") },
    ADA_PROFILE.replace("0b", "1C"),
  ),
  set("post", "2", values, { editor: to("user", "3") }),
  set("post", "1", { price: null, slug: "hello" }),
  set("user", "2", { name: "Brian" }),
  set("user", "2", {}),
  set("user", "3", { bio: null }, { mentor: to("user", "3"), group: to("group", null) }),
  set("profile", ADA_PROFILE, { settings: null, address: { city: "Oslo", since: "2020-01-01T00:00:00Z" } }),
  set("tag", "a/b c", { colour: "" }),
];

const refused = [
  add("post", { title: "Lost" }, { author: to("user", "99") }),
  add("post", { title: "Lost" }, { author: to("user", "x"), editor: to("user", "98") }),
  add("post", { title: "Lost" }, { author: to("user", null) }),
  add("post", { title: "Twin", slug: "hello" }, { author: to("user", "99") }),
  add("user", { name: "Twin", email: "ada@example.com" }),
  add("user", { name: "Own mentor", email: "own@example.com" }, { mentor: to("user", "99") }),
  add("tag", {}, {}, "bun"),
  add("profile", {}, { user: to("user", "1") }),
  set("user", "99", { age: 1 }),
  set("user", "99", {}),
  set("user", "03", { age: 1 }),
  set("user", "99", {}, { group: to("group", "99") }),
  set("user", "2", { email: "ada@example.com" }),
  set("user", "2", { age: -1 }),
  set("user", "2", { name: "Moved" }, { group: to("group", "99") }),
  set("post", "1", { slug: "other" }),
  set("post", "1", {}, { author: to("user", null) }),
  set("comment", "1", {}, { post: to("post", "2") }),
  set("tag", "BUN", { colour: "loud" }),
];

const pathOf = ({ type, id }, op) =>
  `/${type === "group" ? "team" : type}s${op === "add" ? "" : `/${encodeURIComponent(id)}`}`;

const timeless = (value) =>
  Bun.inspect(value, { depth: 20, sorted: true }).replace(/(?<=(created|updated)At: ).*/g, "");

describe.each(sqlKinds)("%s", (kind) => {
  /** Runs a script both ways, expects the same answers and rows, and returns the statuses. */
  async function compare(script) {
    const outcomes = [];
    for (const extend of [undefined, withHooks]) {
      const blog = await openBlog(kind, {}, extend);
      const answers = (await script(blog)).map(({ status, headers, body }) => [status, headers.get("location"), body]);
      outcomes.push({ answers, rows: await blog.snapshot() });
    }
    expect(timeless(outcomes[0])).toBe(timeless(outcomes[1]));
    return outcomes[0].answers.map(([status]) => status);
  }

  test(
    "plain requests get the same answers both ways",
    async () => {
      const statuses = await compare(async ({ request }) => {
        const answers = [];
        for (const { op, data } of [...accepted, ...refused])
          answers.push(await request(op === "add" ? "POST" : "PATCH", pathOf(data, op), { data }));
        const { data } = set("post", "3", { title: "Shaped" });
        for (const query of ["include=author,tags", "fields[post]=price,editor", "fields[post]="])
          answers.push(await request("PATCH", `/posts/3?${query}`, { data }));
        return answers;
      });
      expect(statuses.map((status) => status < 300)).toEqual(
        [accepted.map(() => true), refused.map(() => false), true, true, true].flat(),
      );
    },
    SLOW,
  );

  test(
    "atomic requests get the same answers both ways",
    async () => {
      const statuses = await compare(async ({ atomic }) => {
        const answers = [await atomic(accepted, "?include=author")];
        for (const operation of refused) answers.push(await atomic([set("user", "4", { age: 50 }), operation]));
        return answers;
      });
      expect(statuses.map((status) => status < 300)).toEqual([true, ...refused.map(() => false)]);
    },
    SLOW,
  );

  test("a new record cannot link to itself by guessing its id", async () => {
    const { data } = add("user", { name: "Loop", email: "loop@example.com" }, { mentor: to("user", "5") });
    expect(await compare(async ({ post }) => [await post("/users", { data })])).toEqual([404]);
  });
});

describe.each(sqlKinds)("%s", (kind) => {
  const id = "0B5F3C1E-7A42-4D6B-9C0E-2F8A1D4E6B70";
  const figure = id.toLowerCase();
  const writes = [
    add("figure", { big: "-9007199254740993", price: "7.5", ratio: 0.1 + 0.2, flag: true }, {}, id),
    set("figure", figure, { big: "0", price: "9999999999.99", ratio: 1e300, flag: false }),
    set("figure", figure, { big: null, price: "-0.01", ratio: 3 }),
    add("moment", { at: "1969-07-20T20:17:40.123+02:00", day: "0099-12-31" }, { figure: to("figure", figure) }),
    set("moment", "1", { at: "9999-12-31T23:59:59.999Z", day: "2000-02-29" }, { figure: to("figure", null) }),
  ];

  test(
    "a write in one statement answers with the values that a read gives",
    async () => {
      let statements = 0;
      const { request, get } = await openDesk(kind, {}, (api) =>
        api.onEvent(({ text }) => /^(prisma\.|INSERT |UPDATE |SELECT .* FROM )/.test(text) && statements++),
      );
      const isShort: boolean[] = [];
      for (const { op, data } of writes) {
        statements = 0;
        const { body } = await request(op === "add" ? "POST" : "PATCH", pathOf(data, op), { data });
        isShort.push(statements === 1);
        expect(body.data).toEqual((await get(body.data.links.self)).body.data);
      }
      expect(isShort).toEqual(writes.map(() => true));
    },
    SLOW,
  );
});
