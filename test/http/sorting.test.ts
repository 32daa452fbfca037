import { beforeAll, describe, expect, test } from "bun:test";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";

describe.each(storeKinds)("sorting on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
  }, SLOW);

  const sorts = (title, cases) =>
    test.each(cases)(`${title}: %s gives [%s]`, async (path, expected) => {
      const { error, ids } = await blog.get(path);
      expect([error, ids.join()]).toEqual([undefined, expected]);
    });

  sorts("by value, with the id breaking ties", [
    ["/users?sort=-name", "4,3,2,1"],
    ["/users?sort=-id,name", "4,3,2,1"],
    ["/tags?sort=-id", "sql,bun,a/b c"],
    ["/posts?sort=title", "2,1,4,3"],
    ["/posts?sort=-title", "3,1,4,2"],
    ["/posts?sort=title,-id", "2,4,1,3"],
    ["/posts?sort=title&sort=-id", "2,4,1,3"],
    ["/posts?sort=title,-title", "2,1,4,3"],
    ["/posts?sort=published,-title", "2,3,1,4"],
    ["/posts?sort=views", "3,4,2,1"],
    ["/users?sort=role", "1,4,2,3"],
    ["/posts?sort=-title&fields[post]=", "3,1,4,2"],
  ]);

  sorts("nulls are last ascending and first descending", [
    ["/users?sort=age", "2,1,3,4"],
    ["/users?sort=-age", "4,1,3,2"],
    ["/users?sort=bio", "3,1,2,4"],
    ["/posts?sort=price", "1,2,3,4"],
    ["/posts?sort=-price", "3,4,2,1"],
    ["/posts?sort=rating", "3,1,2,4"],
    ["/posts?sort=-publishedAt", "2,4,3,1"],
  ]);

  sorts("through a to-one, keeping the rows where it is empty", [
    ["/posts?sort=-author.name", "3,1,2,4"],
    ["/posts?sort=editor.name", "3,2,1,4"],
    ["/posts?sort=-editor.name", "1,4,2,3"],
    ["/posts?sort=editor", "3,2,1,4"],
    ["/posts?sort=-editor.group.name,-id", "4,1,2,3"],
    ["/users?sort=-profile.born", "2,3,4,1"],
    ["/users?sort=mentor.name,-name", "3,2,4,1"],
  ]);

  sorts("by a count", [
    ["/users?sort=posts.count", "3,4,2,1"],
    ["/users?sort=-following.count", "3,2,1,4"],
    ["/posts?sort=-tags.count,-comments.count", "1,3,2,4"],
    ["/posts?sort=editor.posts.count", "2,3,1,4"],
    ["/users?sort=-posts.count&filter[posts.title][in]=Draft,Joins", "1,2"],
  ]);

  sorts("a default sort holds until another is asked for", [
    ["/comments", "3,2,1"],
    ["/comments?sort=", "3,2,1"],
    ["/posts/1/comments", "2,1"],
    ["/posts/1/relationships/comments", "2,1"],
    ["/comments?sort=text", "1,3,2"],
  ]);

  sorts("on the routes of a relationship", [
    ["/users/1/posts?sort=title", "2,1,4"],
    ["/tags/sql/posts?sort=-author.name", "3,1"],
    ["/users/1/relationships/posts?sort=-publishedAt", "2,4,1"],
  ]);

  test("numbers sort by size and not as text, and bigints exactly", async () => {
    for (const [price, views] of [
      ["9.50", 9007199254740992n],
      ["100.00", 40n],
      ["-3.00", -7n],
    ])
      await blog.db.post.create({ title: "More", author: "4", price, views });
    expect((await blog.get("/posts?sort=price&filter[price][isnot]=null")).ids).toEqual(["7", "1", "5", "2", "6"]);
    expect((await blog.get("/posts?sort=views")).ids).toEqual(["7", "3", "4", "2", "6", "5", "1"]);
  });
});

describe("sorts that cannot be done", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory");
  });

  test.each([
    ["/users?sort=nope", "unknown_name"],
    ["/users?sort=-", "unknown_name"],
    ["/users?sort=--name", "unknown_name"],
    ["/users?sort=group.count", "unknown_name"],
    ["/users?sort=password", "invalid_sort"],
    ["/posts?sort=author.password", "invalid_sort"],
    ["/users?sort=label", "invalid_sort"],
    ["/posts?sort=body", "invalid_sort"],
    ["/posts?sort=keywords", "invalid_sort"],
    ["/profiles?sort=settings", "invalid_sort"],
    ["/users?sort=posts", "invalid_sort"],
    ["/users?sort=posts.title", "invalid_sort"],
    ["/users?sort=posts.tags.count", "invalid_sort"],
    ["/users?sort=name.count", "invalid_sort"],
  ])("%s is refused", async (path, code) => {
    expect(await blog.get(path)).toMatchObject({ status: 400, error: { code, source: { parameter: "sort" } } });
  });

  test("a misspelt name gets a suggestion", async () => {
    expect((await blog.get("/posts?sort=-author.emial")).error.detail).toContain('Did you mean "email"');
  });
});
