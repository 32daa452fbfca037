import { describe, expect, test } from "bun:test";
import { t } from "elysia-jsonapi";
import { ADA_PROFILE } from "../support/blog.ts";
import { connect, failureOf, ids } from "./connect.ts";

const { client, requests } = await connect((api) =>
  api
    .operator("near", { on: ["integer"], value: t.Integer() }, ({ value }) => ({ ge: value - 2, le: value + 2 }))
    .filter("post", "search", t.String(), ({ value }) => ({ title: { icontains: value } }))
    .filter("post", "during", t.Object({ from: t.DateTime(), to: t.DateTime() }), ({ value }) => ({
      publishedAt: { between: [value.from, value.to] },
    }))
    .sort("post", "popular", ["-views", "-id"])
    .paging("tail", {
      parameters: ["last"],
      page: async (request) => ({
        items: await request.find({ limit: request.size("last"), fromEnd: true }),
        links: {},
      }),
    }),
);

describe("where", () => {
  test.each([
    ["nothing", "post", {}, "1,2,3,4"],
    ["several fields", "post", { title: "Hello", rating: null }, "4"],
    ["several operators", "post", { rating: { gt: 3, le: 4.5 } }, "1"],
    ["ids", "post", { id: { in: ["3", "1"] } }, "1,3"],
    ["an empty list", "post", { id: { in: [] } }, ""],
    ["text with a comma and a percent sign", "user", { bio: "Água, 100% fresh" }, "1"],
    ["text that URLs reserve", "user", { bio: { ne: "a&b=c+d#%2C" } }, "1,2,3,4"],
    ["a bigint above 2^53", "post", { views: 9007199254740993n }, "1"],
    ["that bigint's neighbour", "post", { views: 9007199254740992n }, ""],
    ["a decimal", "post", { price: { in: ["0.10", 12] } }, "1,2"],
    ["an instant", "post", { publishedAt: { ge: new Date("2024-01-01T14:00:00+02:00") } }, "3,4"],
    ["a day", "profile", { born: new Date("1990-12-10") }, ADA_PROFILE],
    ["an array's element", "post", { keywords: { in: "intro" } }, "1"],
    ["JSON", "profile", { settings: { jsonb_contains: { pins: [2] } } }, ADA_PROFILE],
    ["another field", "user", { age: { lt: { $field: "mentor.age" } } }, "2"],
    ["and, or and not", "post", { or: [{ id: "2" }, { and: [{ title: "Hello" }, { not: { id: "1" } }] }] }, "2,4"],
    ["an empty or", "post", { or: [] }, ""],
    ["a to-one", "post", { author: { group: { name: "Writers" } } }, "3"],
    ["an empty to-one", "post", { editor: null }, "1,4"],
    ["some", "user", { posts: { some: { published: false } } }, "1"],
    ["every", "user", { posts: { every: { published: true } } }, "2,3,4"],
    ["none", "user", { posts: { none: {} } }, "3,4"],
    ["a custom operator", "user", { age: { near: 18 } }, "2"],
    ["a named filter", "post", { search: "JOIN" }, "3"],
    ["a named filter behind a relationship", "user", { posts: { some: { search: "draft" } } }, "1"],
    [
      "a named filter that takes an object",
      "post",
      { during: { from: new Date("2024-01-01T11:00Z"), to: new Date("2024-02-01") } },
      "3",
    ],
  ])("filters by %s", async (_, type, where, expected) => {
    expect(ids(await client[type].list({ where })).join()).toBe(expected);
  });

  test.each([
    [{ where: { title: undefined } }, "where.title is undefined"],
    [{ where: { author: { id: { ne: undefined } } } }, "where.author.id.ne is undefined"],
    [{ where: { id: { in: ["1", undefined] } } }, "where.id.in holds undefined"],
    [{ where: { or: [undefined] } }, "where.or must be an object"],
    [{ where: { title: {} } }, "where.title must be an object with a condition"],
    [{ select: { tags: { where: { colour: undefined } } } }, "where.colour is undefined"],
    [{ where: { rating: Number.NaN } }, "is NaN"],
    [{ where: { publishedAt: new Date("never") } }, "is Invalid Date"],
  ])("throws before sending a condition that would be lost: %#", async (query, message) => {
    const sent = requests.length;
    const error = await failureOf(client.post.list(query));
    expect([error.name, requests.length]).toEqual(["TypeError", sent]);
    expect(error.message).toContain(message);
  });
});

test.each([
  ["-id", "4,3,2,1"],
  [["title", "-id"], "2,4,1,3"],
  [["-author.name"], "3,1,2,4"],
  [["tags.count"], "4,2,1,3"],
  ["popular", "1,2,4,3"],
  [[], "1,2,3,4"],
])("sorts by %j", async (sort, expected) => {
  expect(ids(await client.post.list({ sort })).join()).toBe(expected);
});

describe("paging", () => {
  test.each([
    [{ number: 2, size: 3 }, "4", { count: 4, totalPages: 2 }],
    [{ offset: 1, limit: 2 }, "2,3", { count: 4, totalPages: 2 }],
    [{ number: undefined, size: 1 }, "1", { count: 4, totalPages: 4 }],
    [{ after: "", size: 2 }, "1,2", {}],
    [{ before: "", size: 2 }, "3,4", {}],
    [{ last: 1 }, "4", {}],
  ])("takes the page %j", async (page, expected, meta) => {
    const result = await client.post.list({ page });
    expect([ids(result).join(), result.meta]).toEqual([expected, meta]);
  });

  describe.each([{ size: 2 }, { limit: 2 }, { after: "", size: 2 }])("from %j", (page) => {
    const query = { where: { published: true }, sort: "-id", select: { author: { select: { name: true } } }, page };

    test("follows links in both directions", async () => {
      const second = await client.post.list({ ...query, page: (await client.post.list(query)).links.next });
      expect([ids(second), second.links.next]).toEqual([["1"], null]);
      expect(ids(await client.post.list({ ...query, page: second.links.prev }))).toEqual(["4", "3"]);
    });

    test("walks every page and every record", async () => {
      expect((await Array.fromAsync(client.post.pages(query))).map(ids)).toEqual([["4", "3"], ["1"]]);
      const all = await Array.fromAsync<any>(client.post.all(query));
      expect(all.map(({ id, author }) => id + author.name)).toEqual(["4Ada", "3Brian", "1Ada"]);
    });
  });

  test("walks a resource that pages by cursor, and one without a query", async () => {
    expect(ids(await Array.fromAsync(client.note.all({ page: { size: 1 } })))).toEqual(["1", "2", "3"]);
    expect(ids(await Array.fromAsync(client.comment.all()))).toEqual(["3", "2", "1"]);
  });

  test("fetches a page only when the walk reaches it", async () => {
    const sent = requests.length;
    for await (const { id } of client.post.all({ page: { size: 2 } })) if (id === "2") break;
    expect(requests).toHaveLength(sent + 1);
  });

  test("takes only the page from a link", async () => {
    const page = "http://127.0.0.1:1/users?filter[id]=1&page[number]=2&page[size]=3";
    expect((await client.post.list({ page, select: {} })).data).toEqual([{ type: "post", id: "4" }]);
  });
});
