import { beforeAll, describe, expect, test } from "bun:test";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const parametersOf = (link) => [...new URL(link, "http://localhost").searchParams];

describe.each(storeKinds)("numbered and offset pages on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
    for (let made = 0; made < 30; made++) await blog.db.group.create({ name: "Tied" }, { select: {} });
  }, SLOW);

  const idsAt = async (link) => link && (await blog.get(link)).ids.join();

  test("a page holds 30 by default", async () => {
    const { ids, body } = await blog.get("/teams");
    expect([ids.length, body.meta]).toEqual([30, { count: 33, totalPages: 2 }]);
    expect(await idsAt(body.links.next)).toBe("31,32,33");
  });

  test.each([
    ["/users?page[size]=3", "1,2,3", [4, 2], ["1,2,3", null, "4", "4"]],
    ["/users?page[size]=1&page[number]=2", "2", [4, 4], ["1", "1", "3", "4"]],
    ["/users?page[size]=2&page[number]=2", "3,4", [4, 2], ["1,2", "1,2", null, "3,4"]],
    ["/users?page[size]=4", "1,2,3,4", [4, 1], ["1,2,3,4", null, null, "1,2,3,4"]],
    ["/users?page[size]=2&page[number]=3", "", [4, 2], ["1,2", "3,4", null, "3,4"]],
    ["/users?filter[name]=Nobody", "", [0, 0], ["", null, null, ""]],
    ["/users?page[limit]=3", "1,2,3", [4, 2], ["1,2,3", null, "4", "4"]],
    ["/users?page[offset]=2&page[limit]=1", "3", [4, 4], ["1", "2", "4", "4"]],
    ["/users?page[offset]=1&page[limit]=2", "2,3", [4, 2], ["1,2", "1,2", "4", "3,4"]],
    ["/users?page[offset]=3", "4", [4, 1], ["1,2,3,4", "1,2,3,4", null, "1,2,3,4"]],
    ["/users/1/posts?filter[published]=true&page[size]=1", "1", [2, 2], ["1", null, "4", "4"]],
    ["/users/1/relationships/posts?page[size]=2&page[number]=2", "4", [3, 2], ["1,2", "1,2", null, "4"]],
    ["/tags/sql/posts?page[offset]=1&page[limit]=1", "3", [2, 2], ["1", "1", null, "3"]],
    ["/notes?page[number]=2&page[size]=2", "3", [3, 2], ["1,2", "1,2", null, "3"]],
  ])("%s holds [%s], with its count and its neighbours", async (path, expected, [count, totalPages], neighbours) => {
    const { ids, body } = await blog.get(path);
    const { first, prev, next, last } = body.links;
    expect([ids.join(), body.meta]).toEqual([expected, { count, totalPages }]);
    expect(await Promise.all([first, prev, next, last].map(idsAt))).toEqual(neighbours);
  });

  test.each(["page[number]=2147483647&page[size]=1000", "page[offset]=2147483647"])("%s is empty", async (query) => {
    expect(await blog.get(`/users?${query}`)).toMatchObject({ status: 200, ids: [] });
  });

  test.each(["page[size]=7", "page[limit]=7"])("%s over tied values gives every row once", async (query) => {
    const seen: string[] = [];
    for (let link = `/teams?sort=-name&${query}`; link && seen.length < 99; ) {
      const { ids, body } = await blog.get(link);
      seen.push(...ids);
      link = body.links.next;
    }
    expect(seen).toEqual(["2", ...Array.from({ length: 30 }, (_, at) => String(at + 4)), "3", "1"]);
  });

  test("the next page differs in its page parameters alone", async () => {
    const kept = [
      `filter=${json([{ name: "title", op: "ne", val: "a&b=c+d #100% é" }])}`,
      "filter[author.name]=Ada&filter[author.name]=Brian",
      "include=author.group,comments.author&fields[group]=&includeLimit[comments]=1&sort=-title&appTag=x",
    ].join("&");
    const { body } = await blog.get(`/posts?page[size]=2&${kept}`);
    expect(parametersOf(body.links.next)).toEqual(parametersOf(`/?${kept}&page[number]=2&page[size]=2`));
    expect(await idsAt(body.links.next)).toBe("4,2");
  });
});

describe.each(storeKinds)("paging options on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind, { paging: { size: 2, count: false, unpaged: true } });
  }, SLOW);

  test.each(["/users", "/users?page[offset]=0"])("without counting, %s still knows where it ends", async (path) => {
    blog.statements.length = 0;
    const { ids, body } = await blog.get(path);
    expect([ids, body.meta, body.links.last]).toEqual([["1", "2"], undefined, undefined]);
    expect(await blog.get(body.links.next)).toMatchObject({ ids: ["3", "4"], body: { links: { next: null } } });
    expect(blog.statements.join()).not.toContain("COUNT");
  });

  test.each([
    ["/users?page[size]=0", "1,2,3,4"],
    ["/users?page[size]=0&page[number]=1", "1,2,3,4"],
    ["/users/1/posts?page[size]=0&sort=-id", "4,2,1"],
    ["/users/1/relationships/posts?page[size]=0", "1,2,4"],
  ])("%s turns paging off", async (path, expected) => {
    const { ids, body } = await blog.get(path);
    expect([ids.join(), body.links.next ?? null]).toEqual([expected, null]);
  });

  test("with paging off, a second page does not repeat the first", async () => {
    expect((await blog.get("/users?page[size]=0&page[number]=2")).ids).toEqual([]);
  });

  test("included resources are not paged", async () => {
    expect((await blog.get("/users/1?include=posts")).body.included).toHaveLength(3);
  });
});

describe("pages that cannot be given", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory");
  });

  test.each([
    ["page[size]=0", "invalid_page", "page[size]"],
    ["page[size]=-1", "invalid_page", "page[size]"],
    ["page[size]=", "invalid_page", "page[size]"],
    ["page[size]=1e2", "invalid_page", "page[size]"],
    ["page[size]=1001", "page_too_large", "page[size]"],
    ["page[size]=99999999999999999999", "page_too_large", "page[size]"],
    ["page[number]=0", "invalid_page", "page[number]"],
    ["page[number]=1.5", "invalid_page", "page[number]"],
    ["page[number]=99999999999999999999", "invalid_page", "page[number]"],
    ["page[offset]=-1", "invalid_page", "page[offset]"],
    ["page[limit]=0", "invalid_page", "page[limit]"],
    ["page[limit]=1001", "page_too_large", "page[limit]"],
    ["page[limit]=99999999999", "page_too_large", "page[limit]"],
    ["page[szie]=1", "invalid_page", "page[szie]"],
    ["page[number]=1&page[offset]=0", "invalid_page", "page[offset]"],
    ["page[number]=1&page[after]=", "invalid_page", "page[after]"],
    ["page[size]=1&page[size]=2", "invalid_parameter", "page[size]"],
  ])("%s is refused", async (query, code, parameter) => {
    expect(await blog.get(`/users?${query}`)).toMatchObject({ status: 400, error: { code, source: { parameter } } });
  });
});
