import { beforeAll, describe, expect, test } from "bun:test";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";

const PROFILE = "https://jsonapi.org/profiles/ethanresnick/cursor-pagination";

/** The cursor of each item on a page, by id. */
const cursorsOf = ({ body }) => Object.fromEntries(body.data.map(({ id, meta }) => [id, meta.page.cursor]));

async function walk(blog, start, direction) {
  const pages: string[][] = [];
  for (let link = start; link && pages.length < 20; ) {
    const { error, ids, body } = await blog.get(link);
    expect(error).toBeUndefined();
    pages.push(ids);
    link = body.links[direction];
  }
  return (direction === "prev" ? pages.reverse() : pages).flat();
}

describe.each(storeKinds)("the cursor profile on %s", (kind) => {
  let blog: any;
  let at: any;
  beforeAll(async () => {
    blog = await openBlog(kind, { paging: { size: 2 }, limits: { pageSize: 4 } });
    for (const text of ["d", "e", "f", "g", "h"]) await blog.db.note.create({ text });
    const first = await blog.get("/notes?page[size]=4");
    at = { ...cursorsOf(first), ...cursorsOf(await blog.get(first.body.links.next)) };
  }, SLOW);

  const notes = (query) => blog.get(`/notes?${query}`);

  test("a partial order is completed to a unique one", async () => {
    expect(await walk(blog, "/users?sort=age&page[after]=&page[size]=1", "next")).toEqual(["2", "1", "3", "4"]);
  });

  test("linkage, which has no order of its own, is given one", async () => {
    expect(await walk(blog, "/users/1/relationships/posts?page[after]=&page[size]=1", "next")).toEqual(["1", "2", "4"]);
  });

  test("without a cursor, a page starts at the first item and has the default size", async () => {
    expect((await notes("")).ids).toEqual(["1", "2"]);
  });

  test("an empty list is an empty array, with neither prev nor next", async () => {
    expect((await notes("filter[text]=none")).body).toMatchObject({ data: [], links: { prev: null, next: null } });
  });

  test("a page has as many items as its size, read in base 10, or all that are left", async () => {
    expect((await notes("page[size]=03")).ids).toEqual(["1", "2", "3"]);
    expect((await notes(`page[size]=3&page[after]=${at[6]}`)).ids).toEqual(["7", "8"]);
    expect((await notes(`page[size]=3&page[before]=${at[3]}`)).ids).toEqual(["1", "2"]);
  });

  test("page[after] starts with the item right after the cursor", async () => {
    expect((await notes(`page[after]=${at[3]}`)).ids).toEqual(["4", "5"]);
  });

  test("page[after] the last item is an empty array", async () => {
    expect((await notes(`page[after]=${at[8]}`)).body).toMatchObject({ data: [], links: { next: null } });
  });

  test("page[before] ends with the item right before the cursor", async () => {
    expect((await notes(`page[before]=${at[7]}&page[size]=3`)).ids).toEqual(["4", "5", "6"]);
  });

  test("page[before] the first item is an empty array", async () => {
    expect((await notes(`page[before]=${at[1]}`)).body).toMatchObject({ data: [], links: { prev: null } });
  });

  test("a range has the maximum size by default", async () => {
    const { ids, body } = await notes(`page[after]=${at[1]}&page[before]=${at[6]}`);
    expect([ids, body.meta?.page?.rangeTruncated]).toEqual([["2", "3", "4", "5"], undefined]);
  });

  test("a range that does not fit is cut as if it had no end, and says so", async () => {
    const meta = { page: { rangeTruncated: true } };
    const range = `page[after]=${at[1]}&page[before]=${at[8]}`;
    expect(await notes(range)).toMatchObject({ ids: ["2", "3", "4", "5"], body: { meta } });
    expect(await notes(`${range}&page[size]=1`)).toMatchObject({ ids: ["2"], body: { meta } });
  });

  test("a range that ends before it starts is empty", async () => {
    expect((await notes(`page[after]=${at[5]}&page[before]=${at[2]}`)).body.data).toEqual([]);
  });

  test("an item's cursor falls on that item", async () => {
    const before = await notes(`page[before]=${at[4]}&page[size]=4`);
    const after = await notes(`page[after]=${at[4]}&page[size]=4`);
    expect([...before.ids, ...after.ids]).toEqual(["1", "2", "3", "5", "6", "7", "8"]);
  });

  test("every page has prev and next links, which lead to its neighbours", async () => {
    for (const query of [
      `page[after]=${at[3]}`,
      `page[before]=${at[6]}`,
      `page[after]=${at[3]}&page[before]=${at[6]}`,
    ]) {
      const { prev, next } = (await notes(query)).body.links;
      expect([(await blog.get(prev)).ids.join(), (await blog.get(next)).ids.join()]).toEqual(["2,3", "6,7"]);
    }
  });

  test("without page[before], next is null on a last page that is full", async () => {
    expect((await notes(`page[after]=${at[6]}`)).body.links.next).toBeNull();
  });

  test("without page[after], prev is null on a first page that is full", async () => {
    expect((await notes("")).body.links.prev).toBeNull();
    expect((await notes(`page[before]=${at[3]}`)).body.links.prev).toBeNull();
  });

  test("an empty page past either end leads back to the items", async () => {
    expect((await blog.get((await notes(`page[after]=${at[8]}`)).body.links.prev)).ids).toEqual(["7", "8"]);
    expect((await blog.get((await notes(`page[before]=${at[1]}`)).body.links.next)).ids).toEqual(["1", "2"]);
  });

  test("first and last lead to the ends", async () => {
    const { first, last } = (await notes(`page[after]=${at[3]}`)).body.links;
    expect([(await blog.get(first)).ids.join(), (await blog.get(last)).ids.join()]).toEqual(["1,2", "7,8"]);
  });

  test("a page names the profile, and does not count", async () => {
    blog.statements.length = 0;
    const { headers, body } = await notes("");
    expect(headers.get("content-type")).toBe(`application/vnd.api+json; profile="${PROFILE}"`);
    expect([body.jsonapi.profile, body.meta]).toEqual([[PROFILE], undefined]);
    expect(blog.statements.join()).not.toContain("COUNT");
  });

  test.each([
    "/users?sort=-age",
    "/users?sort=bio,-age",
    "/users?sort=-bio,role",
    "/users?sort=-group.name,age",
    "/users?sort=profile.born",
    "/users?sort=posts.count,-name",
    "/posts?sort=-published,title",
    "/posts?sort=publishedAt",
    "/posts?sort=-createdAt",
    "/posts?sort=-views",
    "/posts?sort=price",
    "/posts?sort=-rating,-price",
    "/posts?sort=editor,-id",
    "/posts?sort=-editor.posts.count",
    "/posts?sort=title&fields[post]=&filter[tags]=bun,sql",
    "/tags?sort=colour",
    "/comments?include=post",
    "/users/1/posts?sort=-title",
  ])("a walk of %s visits each row once, in both directions", async (path) => {
    const { ids } = await blog.get(`${path}&page[size]=4`);
    expect(ids.length).toBeGreaterThan(2);
    expect(await walk(blog, `${path}&page[after]=&page[size]=1`, "next")).toEqual(ids);
    expect(await walk(blog, `${path}&page[before]=&page[size]=1`, "prev")).toEqual(ids);
  });

  test("a cursor made up by a client is never a server error", async () => {
    for (const sort of ["name", "age", "role", "posts.count", "profile.born", "profile.id"]) {
      const path = `/users?sort=${sort}&page[after]=`;
      const real = (await blog.get(path)).body.data[0].meta.page.cursor;
      const [signature] = JSON.parse(Buffer.from(real, "base64url").toString());
      for (const value of [null, "\0", 2 ** 53 - 1, "99999999999", {}]) {
        const forged = Buffer.from(JSON.stringify([signature, value, value])).toString("base64url");
        expect((await blog.get(path + forged)).status).toBeOneOf([200, 400]);
      }
    }
  });

  test("a cursor outlives its row, and rows added before it shift nothing", async () => {
    const { 3: chen } = cursorsOf(await blog.get("/users?sort=-name&page[after]="));
    await blog.db.user.delete("3");
    await blog.db.user.create({ name: "Zoe", email: "zoe@example.com" });
    expect((await blog.get(`/users?sort=-name&page[after]=${chen}`)).ids).toEqual(["2", "1"]);
    expect((await blog.get(`/users?sort=-name&page[before]=${chen}`)).ids).toEqual(["5", "4"]);
  });
});

describe("errors of the cursor profile", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory", { paging: { unpaged: true } });
  });

  const refused = (parameter) => ({ status: 400, error: { code: "invalid_page", source: { parameter } } });

  test.each(["0", "-1", "1.5", "%2B1", "1e1", "ten", ""])("a size of %j is not a positive integer", async (size) => {
    expect(await blog.get(`/notes?page[after]=&page[size]=${size}`)).toMatchObject(refused("page[size]"));
  });

  test.each(["1001", "99999999999"])("a size of %s names the maximum and the error's type", async (size) => {
    expect(await blog.get(`/notes?page[size]=${size}`)).toMatchObject({
      status: 400,
      error: {
        source: { parameter: "page[size]" },
        meta: { page: { maxSize: 1000 } },
        links: { type: `${PROFILE}/max-size-exceeded` },
      },
    });
  });

  test.each(["page[after]", "page[before]"])("%s must be a cursor", async (parameter) => {
    for (const cursor of ["1", "abc", "e30", "W10", "bnVsbA", "%00"])
      expect(await blog.get(`/notes?${parameter}=${cursor}`)).toMatchObject(refused(parameter));
  });

  test.each(["/users?sort=-name", "/users?sort=email", "/teams?sort=name"])(
    "a cursor from another order is refused by %s",
    async (path) => {
      const { 1: cursor } = cursorsOf(await blog.get("/users?sort=name&page[after]="));
      expect(await blog.get(`${path}&page[after]=${cursor}`)).toMatchObject(refused("page[after]"));
    },
  );

  test("the default size is never above the maximum", async () => {
    const small = await openBlog("memory", { limits: { pageSize: 2 } });
    expect((await small.get("/notes")).ids).toEqual(["1", "2"]);
  });
});
