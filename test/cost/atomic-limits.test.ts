import { describe, expect, test } from "bun:test";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const renames = (count: number) =>
  Array.from({ length: count }, () => ({ op: "update", data: { type: "user", id: "1", attributes: { name: "Eve" } } }));

describe.each(storeKinds)("the limits of an atomic request on %s", (kind) => {
  async function open(limits) {
    const seen = { updates: 0 };
    const blog = await openBlog(kind, { limits }, (api) => api.before("user", "update", () => void seen.updates++));
    return { ...blog, seen, before: await blog.snapshot() };
  }

  test(
    "count a resource for each result that has it, and stop the request there",
    async () => {
      const blog = await open({ documentResources: 8 });
      expect(await blog.atomic(renames(60), "?include=posts")).toMatchObject({
        status: 400,
        error: { meta: { limit: "documentResources" } },
      });
      expect([blog.seen.updates, await blog.snapshot()]).toEqual([3, blog.before]);
      expect((await blog.atomic(renames(2), "?include=posts.author")).status).toBe(200);
    },
    SLOW,
  );

  test(
    "add up the members that are named for one record's relationship, before any work",
    async () => {
      const blog = await open({ documentResources: 5 });
      const data = ["2", "3"].map((id) => ({ type: "user", id }));
      const byRef = (id) => ({ op: "update", ref: { type: "user", id, relationship: "following" }, data });
      const byData = { op: "update", data: { type: "user", id: "1", relationships: { following: { data } } } };
      expect((await blog.atomic([byRef("1"), byData, byRef("1")])).error).toMatchObject({
        meta: { limit: "documentResources" },
        source: { pointer: "/atomic:operations/2/data" },
      });
      expect(blog.seen.updates).toBe(0);
      expect((await blog.atomic([byRef("1"), byData, byRef("4")])).status).toBe(200);
    },
    SLOW,
  );

  test.each([
    ["withCount=posts,mentees", 2],
    ["include=posts&includeLimit[posts]=0&includeSort[posts]=editor.posts.count", 3],
    [`include=posts.tags&includeFilter[posts.tags]=${json([{ name: "posts.title", op: "eq", val: "None" }])}`, 2],
  ])(
    "count what %s looks at without loading it, before any work",
    async (query, each) => {
      const blog = await open({ atomicSearches: 5 * each });
      expect(await blog.atomic(renames(6), `?${query}`)).toMatchObject({
        status: 400,
        error: { code: "limit_exceeded", meta: { limit: "atomicSearches", maximum: 5 * each } },
      });
      expect(blog.seen.updates).toBe(0);
      expect((await blog.atomic(renames(5), `?${query}`)).status).toBe(200);
    },
    SLOW,
  );
});
