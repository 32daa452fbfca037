import { describe, expect, test } from "bun:test";
import { connect, failureOf, ids } from "./connect.ts";

const bare = { select: {} };

test("create sends attributes and relationships, and gives what is selected", async () => {
  const { client } = await connect();
  const values = {
    title: "New",
    views: 2n ** 62n + 1n,
    price: "0.10",
    publishedAt: new Date("2025-02-03T04:05:06.789Z"),
  };
  const select = {
    title: true,
    views: true,
    price: true,
    publishedAt: true,
    author: { select: { name: true } },
    tags: bare,
  };
  expect(await client.post.create({ ...values, author: { id: "2" }, tags: ["a/b c"] }, { select })).toStrictEqual({
    type: "post",
    id: "5",
    ...values,
    author: { type: "user", id: "2", name: "Brian" },
    tags: [{ type: "tag", id: "a/b c" }],
  });
});

test("create takes an id where the client chooses it", async () => {
  const { client } = await connect();
  expect(await client.tag.create({ id: "50% off?" })).toStrictEqual({ type: "tag", id: "50% off?", colour: null });
  expect((await client.tag.update("50% off?", { colour: "red" })).colour).toBe("red");
});

test("values are converted by the schema, and never by how they look", async () => {
  const { client } = await connect();
  const text = "2024-01-01T10:00:00.000Z";
  expect((await client.post.update("1", { title: text })).title).toBe(text);
  const values = {
    born: new Date("2000-02-29"),
    settings: { at: text },
    address: { city: text, since: new Date(text) },
  };
  const select = { born: true, settings: true, address: true };
  const made = await client.profile.create({ ...values, user: "2" }, { select });
  expect(made).toStrictEqual({ type: "profile", id: made.id, ...values });
});

test("update sends null and [], and leaves undefined out", async () => {
  const { client, requests } = await connect();
  const change = { tags: [], publishedAt: null, editor: null, title: undefined, author: undefined };
  const select = { title: true, tags: true, publishedAt: true, editor: true };
  expect(await client.post.update("3", change, { select })).toStrictEqual({
    type: "post",
    id: "3",
    title: "Joins",
    tags: [],
    publishedAt: null,
    editor: null,
  });
  expect(JSON.parse(requests[0].body).data).toEqual({
    type: "post",
    id: "3",
    attributes: { publishedAt: null },
    relationships: { tags: { data: [] }, editor: { data: null } },
  });
});

test("update takes back a record that was read", async () => {
  const { client } = await connect();
  const query = { select: { title: true, author: true, tags: { count: true } } };
  const read = await client.post.get("1", query);
  expect(await client.post.update(read, { ...read, title: "Again" }, query)).toStrictEqual({ ...read, title: "Again" });
});

test.each([{ rating: Number.NaN }, { rating: 1 / 0 }, { publishedAt: new Date("never") }, { tags: [undefined] }])(
  "a value that JSON would turn into null is not sent: %#",
  async (change) => {
    const { client, requests } = await connect();
    expect(await failureOf(client.post.update("1", change))).toBeInstanceOf(TypeError);
    expect(requests).toEqual([]);
  },
);

test("delete and deleteMany resolve to nothing", async () => {
  const { client, db } = await connect();
  expect(await client.post.delete({ id: "3" })).toBeUndefined();
  expect(await client.post.deleteMany({ where: { title: "Hello" } })).toBeUndefined();
  expect(ids(await db.post.list())).toEqual(["2"]);
});

test.each([{}, { where: undefined }, { where: {} }, { where: { title: undefined } }])(
  "deleteMany without a condition deletes nothing: %#",
  async (query) => {
    const { client, db } = await connect();
    await failureOf(client.post.deleteMany(query));
    expect(ids(await db.post.list())).toHaveLength(4);
  },
);

test("createRelated creates a member of a to-many", async () => {
  const { client } = await connect();
  expect(await client.user.createRelated("4", "posts", { title: "Mine" }, { select: { author: bare } })).toStrictEqual({
    type: "post",
    id: "5",
    author: { type: "user", id: "4" },
  });
});

test.each([
  ["link", [{ id: "a/b c" }], ["a/b c", "bun", "sql"]],
  ["unlink", ["bun"], ["sql"]],
  ["relink", ["a/b c"], ["a/b c"]],
  ["relink", [], []],
])("%s with %j changes a to-many", async (method, tags, expected) => {
  const { client, db } = await connect();
  expect(await client.post[method]("1", "tags", tags)).toBeUndefined();
  expect(ids(await db.post.related("1", "tags"))).toEqual(expected);
});

test("relink sets and clears a to-one", async () => {
  const { client, db } = await connect();
  await client.post.relink("1", "editor", "3");
  expect((await db.post.related("1", "editor"))?.id).toBe("3");
  await client.post.relink("1", "editor", null);
  expect(await db.post.related("1", "editor")).toBeNull();
});

describe("atomic", () => {
  test("lets later steps refer to a new record, and gives the returned steps in their order", async () => {
    const { client, requests } = await connect();
    const results = await client.atomic((tx) => {
      const author = tx.user.create({ name: "Eve", email: "eve@example.com" }, { select: { name: true } });
      const tag = tx.tag.create({ id: "new" });
      const post = tx.post.create({ title: "One", author, tags: ["bun", "sql"] }, { select: { title: true } });
      const linked = tx.post.link(post, "tags", [tag]);
      tx.post.unlink(post, "tags", ["bun"]);
      tx.post.relink(post, "editor", author);
      const select = { views: true, tags: bare, editor: { select: { email: true } } };
      return [tx.post.update(post, { views: 7n }, { select }), linked, author, post, tx.post.delete("2"), tag];
    });
    expect(results).toStrictEqual([
      {
        type: "post",
        id: "5",
        views: 7n,
        tags: ["new", "sql"].map((id) => ({ type: "tag", id })),
        editor: { type: "user", id: "5", email: "eve@example.com" },
      },
      undefined,
      { type: "user", id: "5", name: "Eve" },
      { type: "post", id: "5", title: "One" },
      undefined,
      { type: "tag", id: "new", colour: null },
    ]);
    expect(requests).toHaveLength(1);
    expect(requests[0].headers.get("content-type")).toBe(
      'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"',
    );
  });

  test("gives each update of one record its own result", async () => {
    const { client } = await connect();
    const results = await client.atomic((tx) => ["A", "B"].map((title) => tx.post.update("1", { title })));
    expect(results.map((post) => post.title)).toEqual(["A", "B"]);
  });

  test("runs the steps that are not returned, and sends nothing for no steps", async () => {
    const { client, db, requests } = await connect();
    expect([await client.atomic(() => {}), requests]).toEqual([[], []]);
    expect(await client.atomic((tx) => void tx.post.delete("1"))).toEqual([]);
    expect(await client.atomic((tx) => [tx.post.delete("2")])).toStrictEqual([undefined]);
    expect(ids(await db.post.list())).toEqual(["3", "4"]);
  });

  test("changes nothing if a step fails, and names the step and its field", async () => {
    const { client, snapshot } = await connect();
    const before = await snapshot();
    const error = await failureOf(client.atomic((tx) => [tx.post.delete("1"), tx.post.update("2", { title: "" })]));
    expect(error.errors[0].source.pointer).toBe("/atomic:operations/1/data/attributes/title");
    expect(Object.keys(error.fields)).toEqual(["title"]);
    expect(await snapshot()).toEqual(before);
  });

  test.each([
    ["is async", async (tx) => [tx.post.delete("1")], "cannot be async"],
    ["returns what is not a step", (tx) => [tx.post.delete("1"), {}], "an array of its steps"],
    [
      "shapes one include in two ways",
      (tx) => [1, 2].map((limit) => tx.post.update("1", {}, { select: { tags: { limit } } })),
      "two values for includeLimit[tags]",
    ],
  ])("sends nothing if the function %s", async (_, build, message) => {
    const { client, requests } = await connect();
    expect((await failureOf(client.atomic(build))).message).toContain(message);
    expect(requests).toEqual([]);
  });

  test("goes to the API's own path, or says that there is none", async () => {
    const moved = await connect(undefined, { atomicPath: "/batch" });
    await moved.client.atomic((tx) => [tx.post.delete("1")]);
    expect(moved.requests[0].url).toBe("/batch");
    const { client } = await connect(undefined, { atomicPath: false });
    expect((await failureOf(client.atomic((tx) => [tx.post.delete("1")]))).message).toContain("turned off");
  });
});
