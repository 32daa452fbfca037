import { beforeAll, describe, expect, test } from "bun:test";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";

describe.each(storeKinds)("limits on the size of a response on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind, { limits: { documentResources: 4, documentLinks: 5 }, paging: { unpaged: true } });
    await blog.db.tag.create({ id: "x" });
    await blog.db.tag.create({ id: "y" });
  }, SLOW);

  test.each([
    ["/users?page[size]=0", 4],
    ["/tags?page[size]=4", 4],
    ["/users/1?include=posts", 4],
    ["/users?include=mentor,following", 4],
    ["/users?withCount=posts", 4],
    ["/users/1?include=posts,group&includeLimit[posts]=2", 4],
    ["/users?include=following,mentees", 4],
  ])("%s is whole, with %i resources", async (request, count) => {
    const { body } = await blog.get(request);
    expect([body.data, body.included ?? []].flat()).toHaveLength(count);
  });

  test.each([
    ["/tags?page[size]=0", "documentResources", 4],
    ["/tags?page[size]=5", "documentResources", 4],
    ["/tags?page[after]=", "documentResources", 4],
    ["/users/1?include=posts,group", "documentResources", 4],
    ["/users?include=profile", "documentResources", 4],
    ["/posts/1?include=tags,comments", "documentResources", 4],
    ["/users?include=following,followers", "documentLinks", 5],
  ])("%s is refused for %s, and not cut", async (request, limit, maximum) => {
    const error = { code: "limit_exceeded", meta: { limit, maximum } };
    expect(await blog.get(request)).toMatchObject({ status: 400, error });
  });
});
