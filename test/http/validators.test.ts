import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { creating, expectRefusal, identified, many, newPost, newUser, one } from "./write-requests.ts";

describe.each(storeKinds)("validators on %s", (kind) => {
  const withValidators = (api) =>
    api
      .validate("post", ({ record }) => ({
        publishedAt: record.published && !record.publishedAt && "A published post needs a date.",
        editor: record.editor === record.author && "Nobody edits their own post.",
      }))
      .validate("post", ({ record, previous }) =>
        previous && record.views < previous.views ? "Views only grow." : undefined,
      )
      .validate("user", async ({ data, db }) => {
        if (data.name && (await db.user.list({ where: { name: data.name } })).data.length > 0)
          return { name: ["Taken.", "Try another."] };
      });

  test(
    "see the record as it would be, on every route that writes it",
    async () => {
      const blog = await openBlog(kind, {}, withValidators);
      const undated = "422 invalid_value /data/attributes/publishedAt";
      const { error } = await expectRefusal(
        blog,
        "PATCH /posts/1",
        identified("post", "1", { publishedAt: null }),
        undated,
      );
      expect(error.detail).toBe("A published post needs a date.");
      await expectRefusal(blog, "POST /posts", newPost({ published: true }, { editor: one("user", "4") }), [
        undated,
        "422 invalid_value /data/relationships/editor",
      ]);
      await expectRefusal(blog, "PATCH /posts/2", identified("post", "2", { views: "4", published: true }), [
        undated,
        "422 invalid_value /data",
      ]);
      await expectRefusal(blog, "PATCH /posts/1/relationships/editor", one("user", "1"), "422 invalid_value /data");
      await expectRefusal(blog, "POST /users/2/relationships/posts", many("post", "2"), "422 invalid_value /data");
      await expectRefusal(
        blog,
        "POST /users/4/posts",
        creating("post", { title: "x" }, { editor: one("user", "4") }),
        "422 invalid_value /data/relationships/editor",
      );
      expect(
        (await blog.patch("/posts/1", identified("post", "1", { publishedAt: null, published: false }))).status,
      ).toBe(200);
    },
    SLOW,
  );

  test(
    "may ask the database, and give several messages for a field",
    async () => {
      const blog = await openBlog(kind, {}, withValidators);
      const fault = "422 invalid_value /data/attributes/name";
      const { body } = await expectRefusal(blog, "POST /users", newUser({ name: "Ada" }), [fault, fault]);
      expect(body.errors.map(({ detail }) => detail)).toEqual(["Taken.", "Try another."]);
      expect((await blog.post("/users", newUser())).status).toBe(201);
    },
    SLOW,
  );
});

describe("the options of a value", () => {
  const cases = [
    ["pattern", t.String({ pattern: "^[A-Z]+$" }), "AB", "Ab"],
    ["uri", t.String({ format: "uri" }), "https://example.com/a", "not a uri"],
    ["length in characters", t.String({ maxLength: 2 }), "😀😀", "abc"],
    ["exclusive bound", t.Number({ exclusiveMinimum: 0 }), 0.1, 0],
    ["multiple", t.Integer({ multipleOf: 5 }), -10, 7],
    ["bigint bound", t.BigInt({ maximum: 9007199254740993n }), "9007199254740993", "9007199254740994"],
    ["decimal bound", t.Decimal({ minimum: "0.10" }), "0.10", "0.09"],
    ["scale of zero", t.Decimal({ precision: 3, scale: 0 }), "999", "1000"],
    ["unique items", t.Array(t.Integer(), { uniqueItems: true }), [1, 2], [1, 1]],
    ["most items", t.Array(t.Date(), { maxItems: 1 }), ["2024-01-01"], ["2024-01-01", "2024-01-02"]],
    ["nested bigint", t.Object({ n: t.Array(t.BigInt()) }), { n: ["9007199254740993"] }, { n: ["x"] }],
    ["closed object", t.Object({ a: t.String() }, { additionalProperties: false }), { a: "" }, { a: "", b: 1 }],
  ] as const;
  test.each(cases)("hold: %s", async (_, type, right, wrong) => {
    const server = http(
      jsonapi(schema(resource("item").attr("value", type)), { store: memoryStore(), defaultAccess: "allow" }),
    );
    const { status, error } = await server.post("/items", creating("item", { value: wrong }));
    expect([status, error.source.pointer]).toEqual([422, expect.stringMatching(/^\/data\/attributes\/value/)]);
    await server.post("/items", creating("item", { value: right }));
    expect((await server.get("/items")).body.data.map(({ attributes }) => attributes.value)).toEqual([right]);
  });
});
