import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import { ADA_PROFILE } from "../support/blog.ts";
import { connect, failureOf, ids } from "./connect.ts";

const { client, requests } = await connect();
const user = (id, fields = {}) => ({ type: "user", id, ...fields });
const post = (id, fields = {}) => ({ type: "post", id, ...fields });
const bare = { select: {} };

describe("records", () => {
  test("have every readable attribute by default, and no relationship", async () => {
    expect(await client.user.get("2")).toStrictEqual(
      user("2", {
        name: "Brian",
        email: "brian@example.com",
        bio: null,
        age: 17,
        role: "writer",
        karma: 0,
        label: "Brian <brian@example.com>",
      }),
    );
  });

  test("come in a list with its meta and paging links, from the type's own path", async () => {
    expect(await client.group.list(bare)).toStrictEqual({
      data: ["1", "2", "3"].map((id) => ({ type: "group", id })),
      meta: { count: 3, totalPages: 1 },
      links: { first: expect.stringMatching(/^\/teams\?/), last: expect.any(String), prev: null, next: null },
    });
  });

  test("are named by an id or by a record, also where the id needs escaping", async () => {
    const tag = await client.tag.get("a/b c");
    expect(tag).toStrictEqual({ type: "tag", id: "a/b c", colour: null });
    expect(ids(await client.tag.related(tag, "posts"))).toEqual(["3"]);
  });

  test.each(["", ".", "..", undefined, null, {}])("are not asked for under the id %p", async (id) => {
    const sent = requests.length;
    expect(await failureOf(client.tag.get(id))).toBeInstanceOf(TypeError);
    expect(requests).toHaveLength(sent);
  });

  test("can name themselves when they have an attribute called lid", async () => {
    const jars = schema(resource("jar").attr("lid", t.String()));
    const { jar } = createTestClient(jsonapi(jars, { store: memoryStore(), defaultAccess: "allow" }));
    expect(await jar.get(await jar.create({ lid: "tin" }))).toStrictEqual({ type: "jar", id: "1", lid: "tin" });
  });

  test("have dates, exact bigints and decimals, in includes too", async () => {
    const select = { publishedAt: true, views: true, price: true, rating: true };
    const hello = post("1", {
      publishedAt: new Date("2024-01-01T10:00:00Z"),
      views: 9007199254740993n,
      price: "0.10",
      rating: 4.5,
    });
    expect(await client.post.get("1", { select })).toStrictEqual(hello);
    expect((await client.user.get("1", { select: { posts: { select } } })).posts.slice(0, 2)).toStrictEqual([
      hello,
      post("2", { publishedAt: null, views: 5n, price: "12.00", rating: null }),
    ]);
    expect((await client.profile.get(ADA_PROFILE)).born).toEqual(new Date("1990-12-10T00:00:00Z"));
  });
});

describe("a selection", () => {
  test("asks the server for no more than it names", async () => {
    const select = { id: true, title: true, body: false, slug: undefined, author: { select: { name: true } } };
    expect(await client.post.get("3", { select })).toStrictEqual(
      post("3", { title: "Joins", author: user("2", { name: "Brian" }) }),
    );
    expect(Object.fromEntries(new URLSearchParams(requests.at(-1).url.split("?")[1]))).toEqual({
      include: "author",
      "fields[post]": "title,author",
      "fields[user]": "name",
    });
  });

  test("gives each path its own fields of a type", async () => {
    const select = { author: { select: { name: true } }, editor: { select: { age: true } } };
    expect(await client.post.get("3", { select })).toStrictEqual(
      post("3", { author: user("2", { name: "Brian" }), editor: user("1", { age: 36 }) }),
    );
  });

  test("gives null and [] for what is empty", async () => {
    expect(await client.user.get("4", { select: { group: true, profile: true, posts: true } })).toStrictEqual(
      user("4", { group: null, profile: null, posts: [] }),
    );
  });

  test("filters, sorts, limits and counts a to-many for each parent, at any depth", async () => {
    const comments = { select: { text: true }, where: { text: "Nice" }, count: true };
    const posts = { select: { comments }, where: { published: true }, sort: "publishedAt", limit: 1, count: true };
    const nice = (id) => ({ comments: [{ type: "comment", id, text: "Nice" }], _count: { comments: 1 } });
    expect((await client.user.list({ select: { posts }, page: { size: 3 } })).data).toStrictEqual([
      user("1", { posts: [post("1", nice("1"))], _count: { posts: 2 } }),
      user("2", { posts: [post("3", nice("3"))], _count: { posts: 1 } }),
      user("3", { posts: [], _count: { posts: 0 } }),
    ]);
  });

  test("counts without loading", async () => {
    const select = { posts: { count: "only", where: { published: false } }, followers: { count: "only" } };
    expect(await client.user.get("1", { select })).toStrictEqual(user("1", { _count: { posts: 1, followers: 2 } }));
    expect(requests.at(-1).url).not.toContain("include=");
  });

  test("follows a cycle as far as it goes, and loses no relationship", async () => {
    const select = { author: { select: { posts: { select: { author: { select: { name: true } }, editor: bare } } } } };
    const author = user("1", { name: "Ada" });
    expect(await client.post.get("1", { select })).toStrictEqual(
      post("1", {
        author: user("1", {
          posts: [
            post("1", { author, editor: null }),
            post("2", { author, editor: user("2") }),
            post("4", { author, editor: null }),
          ],
        }),
      }),
    );
  });

  test("makes one object of a record that several parents hold", async () => {
    const { data } = await client.post.list({ select: { author: true } });
    expect(data[0].author).toBe(data[1].author);
  });
});

describe("related", () => {
  test("gives a page of a to-many", async () => {
    const query = { ...bare, where: { published: true }, sort: ["-id"], page: { size: 1 } };
    const first = await client.user.related("1", "posts", query);
    expect([first.data, first.meta]).toStrictEqual([[post("4")], { count: 2, totalPages: 2 }]);
    expect(ids(await client.user.related("1", "posts", { ...query, page: first.links.next }))).toEqual(["1"]);
  });

  test("gives a to-one's record, or null", async () => {
    expect(await client.post.related("2", "editor", bare)).toStrictEqual(user("2"));
    expect(await client.post.related("1", "editor")).toBeNull();
  });
});

describe("what a policy hides", async () => {
  const { client } = await connect((api) =>
    api
      .policy("user", {
        read: { id: { ne: "2" } },
        fields: { email: { read: { id: "1" } }, posts: { read: { id: "1" } } },
      })
      .policy("post", { read: { published: true } }),
  );

  test("is absent as a field, and not null", async () => {
    const select = { email: true, label: true, posts: { ...bare, count: true } };
    expect((await client.user.list({ select, page: { size: 2 } })).data).toStrictEqual([
      user("1", {
        email: "ada@example.com",
        label: "Ada <ada@example.com>",
        posts: [post("1"), post("4")],
        _count: { posts: 2 },
      }),
      user("3", { _count: {} }),
    ]);
  });

  test("is null as a to-one, and not found by id", async () => {
    expect(await client.post.get("3", { select: { author: true } })).toStrictEqual(post("3", { author: null }));
    expect(await client.post.related("3", "author")).toBeNull();
    expect((await failureOf(client.user.get("2"))).code).toBe("not_found");
  });
});
