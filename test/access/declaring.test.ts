import { describe, expect, test } from "bun:test";
import { ForbiddenError, jsonapi, memoryStore, SchemaError } from "elysia-jsonapi";
import { blog as shapes } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { blogs, changing, newPost, slow } from "./scenario.ts";

const deny = { defaultAccess: "deny" };
const retitle = (id) => [`PATCH /posts/${id}`, changing("post", id, { title: "Changed" })] as const;

describe("combining rules", () => {
  const open = blogs("memory");

  test("defaultAccess deny refuses each operation that no policy speaks of", async () => {
    const blog = await open(
      (api) => api.policy("post", { list: true }).policy("user", { fields: { name: { read: true } } }),
      deny,
    );
    await blog.lists({ "/posts": "1,2,3,4" });
    const reads = ["GET /posts/1", "GET /users", "GET /posts?include=tags"];
    await blog.refuses("403 forbidden", ...reads, ["POST /posts", newPost("1")], retitle("1"), "DELETE /posts/1");
  });

  test("defaultAccess allow permits each operation that no policy speaks of", async () => {
    const blog = await open((api) => api.policy("post", { delete: false }));
    await blog.refuses("403 forbidden", "DELETE /posts/1");
    await blog.accepts(...retitle("1"));
  });

  test("an operation's own rule takes the place of read or write", async () => {
    const blog = await open((api) => api.policy("post", { read: false, get: true, write: false, update: true }), deny);
    await blog.accepts(...retitle("1"));
    await blog.refuses("403 forbidden", "GET /posts", "DELETE /posts/1");
  });

  test("the rules of several policies must all hold", async () => {
    const blog = await open(
      (api) =>
        api
          .policy("post", { read: { published: true }, delete: false })
          .policy("post", { read: async () => ({ author: { id: "1" } }), delete: true }),
      deny,
    );
    await blog.lists({ "/posts": "1,4" });
    await blog.refuses("403 forbidden", "DELETE /posts/1");
  });

  test("a restriction narrows what is allowed, and grants nothing", async () => {
    const restricted = (api) => api.restrict("post", { read: { published: true } });
    await (await open(restricted)).lists({ "/posts": "1,3,4", "/users/1/posts": "1,4" });
    await (await open(restricted, deny)).lists({ "/posts": "403 forbidden" });
    const granted = await open((api) => restricted(api).policy("post", { read: { author: { id: "1" } } }), deny);
    await granted.lists({ "/posts": "1,4" });
  });

  test("a rule runs once in a request, and anew in the next", async () => {
    let runs = 0;
    const blog = await open((api) => api.policy("post", { list: () => ++runs > 0 }));
    await blog.accepts("GET /posts?include=tags.posts,author.posts&filter[author.posts.title]=Hello");
    expect(runs).toBe(1);
    await blog.accepts("GET /posts");
    expect(runs).toBe(2);
  });

  test("a rule may throw its own refusal", async () => {
    const read = () => {
      throw new ForbiddenError("Pay first.", { code: "unpaid" });
    };
    await (await open((api) => api.policy("tag", { read }))).refuses(
      "403 unpaid",
      "GET /tags",
      "GET /posts?include=tags",
    );
  });

  test("adding a policy leaves the API that it was added to as it was", async () => {
    const blog = await open((api) => api.policy("post", { read: false }) && api);
    await blog.lists({ "/posts": "1,2,3,4" });
  });

  test.each([
    [{ read: undefined }],
    [{ read: null }],
    [{ raed: true }],
    [{ read: "yes" }],
    [{ read: { publisehd: true } }],
    [{ read: { author: { id: undefined } } }],
    [{ fields: { titel: { read: false } } }],
    [{ fields: { title: false } }],
    [{ fields: { title: { read: undefined } } }],
    [{ fields: { title: { update: false } } }],
  ])("the policy %p is refused at start-up", (rules) => {
    const api = jsonapi(shapes, { store: memoryStore(), defaultAccess: "allow" }).policy("post", rules as never);
    expect(() => api.plugin()).toThrow(SchemaError);
  });
});

describe.each(storeKinds)("a rule with a slip in it, on %s", (kind) => {
  const open = blogs(kind);

  slow("matches no row if it is an empty or, or an empty list of values", async () => {
    for (const rule of [{ or: [] }, { and: [{ or: [] }] }, { author: { or: [] } }, { id: { in: [] } }, { not: {} }]) {
      const blog = await open((api) => api.policy("post", { read: () => rule, write: () => rule }));
      await blog.lists({
        "/posts": "",
        "/users/1/posts": "",
        "/users?filter[posts]=1": "",
        "/posts/1": "404 not_found",
      });
      await blog.refuses("403 forbidden", ["POST /posts", newPost("1")]);
    }
  });

  slow("is a logged 500 if it holds undefined, or is no filter", async () => {
    for (const rule of [
      { id: undefined },
      { author: undefined },
      { author: { id: undefined } },
      { title: { eq: undefined } },
      { title: { ne: undefined } },
      { id: { in: [undefined] } },
      { id: { notin: undefined } },
      { tags: { some: undefined } },
      { or: [undefined] },
      { and: undefined },
      { not: undefined },
      undefined,
      null,
      0,
      "",
      "yes",
      [],
      new Date(),
    ]) {
      const blog = await open((api) => api.policy("post", { read: () => rule }));
      const { status, error } = await blog.get("/posts");
      expect([rule, status]).toEqual([rule, 500]);
      expect(error.detail).not.toContain("rule");
      expect(blog.logged.map(String)).toEqual([expect.stringContaining("A rule of post")]);
    }
  });

  slow("is a 500 if it returns nothing, for a write, a field and linkage too", async () => {
    const nothing = () => {};
    const blog = await open((api) =>
      api
        .policy("group", { write: nothing, fields: { name: { read: nothing } } })
        .policy("tag", { fields: { colour: { write: nothing } } })
        .policy("post", { get: nothing }),
    );
    await blog.refuses("500 internal_error", "DELETE /teams/3", "GET /teams", "GET /comments", [
      "PATCH /tags/bun",
      changing("tag", "bun", { colour: "red" }),
    ]);
  });
});
