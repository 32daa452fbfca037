import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema } from "elysia-jsonapi";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { http, json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { creating, expectRefusal, faultsOf, linked, newUser, one, refusals } from "./write-requests.ts";

describe.each(storeKinds)("deleting on %s", (kind) => {
  test(
    "answers 204 once, then 404, and never reuses the id",
    async () => {
      const blog = await openBlog(kind);
      const { status, body } = await blog.delete("/users/4");
      expect([status, body]).toEqual([204, undefined]);
      expect((await blog.get("/users")).ids).toEqual(["1", "2", "3"]);
      expect(faultsOf(await blog.delete("/users/4"))).toEqual(["404 not_found"]);
      expect((await blog.post("/users", newUser())).body.data.id).toBe("5");
    },
    SLOW,
  );

  test(
    "takes cascading records along, and leaves what was only linked",
    async () => {
      const blog = await openBlog(kind);
      for (const id of [1, 2]) expect((await blog.delete(`/posts/${id}`)).status).toBe(204);
      expect((await blog.get("/comments")).ids).toEqual(["3"]);
      expect((await blog.get("/notes")).ids).toEqual(["1", "2", "3"]);
      expect(await linked(blog, "/tags/bun", "posts")).toEqual([]);
      expect(await linked(blog, "/tags/sql", "posts")).toEqual(["3"]);
    },
    SLOW,
  );

  test(
    "empties optional relationships that pointed at the record, its own type's too",
    async () => {
      const blog = await openBlog(kind);
      for (const path of ["/teams/2", "/posts?filter[author]=1", "/users/1"])
        expect((await blog.delete(path)).status).toBe(204);
      expect(await linked(blog, "/users/3", "group")).toBeNull();
      expect(await linked(blog, "/users/3", "mentor")).toBeNull();
      expect(await linked(blog, "/users/3", "following")).toEqual(["2"]);
      expect(await linked(blog, "/posts/3", "editor")).toBeNull();
      expect((await blog.get("/profiles")).ids).toEqual([]);
    },
    SLOW,
  );

  test(
    "leaves no links behind for a new record with the same id",
    async () => {
      const blog = await openBlog(kind);
      await blog.delete("/tags/a%2Fb%20c");
      await blog.post("/tags", one("tag", "a/b c"));
      expect(await linked(blog, "/posts/3", "tags")).toEqual(["sql"]);
    },
    SLOW,
  );

  test(
    "in bulk removes exactly the rows that match, beyond one page and up to the limit",
    async () => {
      const blog = await openBlog(kind, { paging: { size: 1 }, limits: { bulkDeleteRows: 2 } });
      const { error } = await expectRefusal(
        blog,
        "DELETE /posts?filter[published]=true",
        undefined,
        "400 limit_exceeded filter",
      );
      expect(error.meta).toEqual({ limit: "bulkDeleteRows", maximum: 2 });
      expect((await blog.delete("/posts?filter[title]=Nothing")).status).toBe(204);
      // Post 1 matches through both of its tags, and counts once.
      expect((await blog.delete("/posts?filter[tags.id]=bun,sql&filter[author]=1")).status).toBe(204);
      expect((await blog.get("/posts?page[size]=9")).ids).toEqual(["3", "4"]);
      expect((await blog.get("/comments?page[size]=9")).ids).toEqual(["3"]);
    },
    SLOW,
  );

  describe("refuses", () => {
    const refused = refusals(kind);
    test.each([
      ["/users/1", "409 still_referenced"],
      ["/posts/3/author", "409 still_referenced"],
      ["/users/99", "404 not_found"],
      ["/users/abc", "404 not_found"],
      ["/users/99999999999999999999", "404 not_found"],
      ["/profiles/7", "404 not_found"],
      ["/tags/BUN", "404 not_found"],
      ["/users?filter[id]=4", "405 method_not_allowed"],
    ])("%s", (path, fault) => refused(`DELETE ${path}`, undefined, fault));
  });
});

describe("a delete is refused for", () => {
  const refused = refusals("memory");
  test.each([
    ["no filter", "", "400 filter_required filter"],
    ["an empty list of filters", "?filter=[]", "400 filter_required filter"],
    ["a filter with no conditions in it", `?filter=${json([{ and: [] }])}`, "400 filter_required filter"],
    ["a misspelt field", "?filter[titel]=Hello", "400 unknown_name filter[titel]"],
    ["a page, which it would not keep to", "?filter[title]=Hello&page[size]=1", "400 invalid_parameter page[size]"],
    [
      "a filter on one record, which it would not keep to",
      "/4?filter[title]=Other",
      "400 invalid_parameter filter[title]",
    ],
  ])("%s", (_, rest, fault) => refused(`DELETE /posts${rest}`, undefined, fault));
});

test("a cascade goes through every level, unless a record on the way is required", async () => {
  const folder = resource("folder", { bulkDelete: true }).belongsTo("parent", "folder", {
    optional: true,
    onDelete: "cascade",
  });
  const lock = resource("lock").belongsTo("folder", "folder", { optional: true, onDelete: "restrict" });
  const server = http(jsonapi(schema(folder, lock), { store: memoryStore(), defaultAccess: "allow" }));
  await server.post("/folders", creating("folder"));
  for (const id of ["1", "2"]) await server.post("/folders", creating("folder", {}, { parent: one("folder", id) }));
  await server.post("/folders", creating("folder"));
  await server.post("/locks", creating("lock", {}, { folder: one("folder", "3") }));
  expect(faultsOf(await server.delete("/folders?filter[id]=4,1"))).toEqual(["409 still_referenced"]);
  expect((await server.get("/folders")).ids).toEqual(["1", "2", "3", "4"]);
  await server.delete("/locks/1");
  await server.patch("/folders/1/relationships/parent", one("folder", "3"));
  expect((await server.delete("/folders/1")).status).toBe(204);
  expect((await server.get("/folders")).ids).toEqual(["4"]);
});
