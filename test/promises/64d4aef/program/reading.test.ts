import { beforeAll, describe, expect, test } from "bun:test";
import { MEDIA_TYPE, many, one, type Send, serve } from "../http.ts";
import { filledStore, openApi, storeKinds } from "../stores.ts";

const json = (...conditions: object[]): string => `filter=${encodeURIComponent(JSON.stringify(conditions))}`;
const popular = { name: "views", op: "gt", val: 15 };

/** Articles come by title: Engines (1), Looms (2), Água (3). */
const lists: Record<string, string> = {
  articles: "1 2 3",
  "articles/": "1 2 3",
  "articles/2": "2",
  "people/1/articles?sort=views": "2 1",
  "people/1/articles/2": "2",
  "articles/3/author": "2",
  "articles/3/editor": "1",
  "articles/1/editor": "",
  "articles/2/relationships/tags": "craft math",
  "articles/2/relationships/author": "1",
  "people/1/relationships/articles?filter[views]=10": "2",
  "articles?filter[title]=Looms": "2",
  "articles?filter[title]=Looms,Engines": "",
  "articles?filter[section]=a,b": "1 2",
  "articles?filter[title]=Looms&filter[title]=Engines": "1 2",
  "articles?filter[title][]=Looms&filter[title][]=Água": "2 3",
  "articles?filter[id]=1,3": "1 3",
  "articles?filter[author]=2": "3",
  "articles?filter[author_id]=2": "3",
  "articles?filter[tags]=craft": "2",
  "articles?filter[author.name]=Bo": "3",
  "articles?filter[author][name][istartswith]=a": "1 2",
  "articles?filter[tags][is_]=null": "3",
  "articles?filter[publishedAt]=null": "2",
  "articles?filter[publishedAt][ge]=2024-05-01": "1 3",
  ...Object.fromEntries(
    Object.entries({
      "views][eq]=10": "2",
      "section][ne]=a": "2 3",
      "views][lt]=20": "2",
      "views][le]=20": "2 3",
      "views][lte]=20": "2 3",
      "views][gt]=20": "1",
      "views][ge]=20": "1 3",
      "views][gte]=20": "1 3",
      "views][between]=10,20": "2 3",
      "views][range]=20,30": "1 3",
      "status][in]=draft": "2",
      "views][in_]=10,30": "1 2",
      "views][notin]=10,30": "3",
      "views][notin_]=10": "1 3",
      "views][not_in]=20": "1 2",
      "section][is_]=null": "3",
      "section][isnot]=null": "1 2",
      "section][is_not]=null": "1 2",
      "section][isnull]=true": "3",
      "title][contains]=oo": "2",
      "title][notcontains]=oo": "1 3",
      "title][startswith]=E": "1",
      "title][startswith]=e": "",
      "title][endswith]=s": "1 2",
      "title][icontains]=OO": "2",
      "title][istartswith]=á": "3",
      "title][iendswith]=UA": "3",
      "title][iequals]=água": "3",
      "title][iexact]=looms": "2",
      "title][exact]=Looms": "2",
      "title][like]=L_o%25": "2",
      "title][notlike]=L%25": "1 3",
      "title][ilike]=l%25": "2",
      "title][notilike]=l%25": "1 3",
      "title][match]=MS lo": "2",
    }).map(([condition, ids]) => [`articles?filter[${condition}`, ids]),
  ),
  [`articles?${json(popular, { name: "author.name", op: "eq", val: "Ada" })}`]: "1",
  [`articles?${json({ or: [{ not: popular }, { and: [{ name: "id", op: "eq", val: "3" }] }] })}`]: "2 3",
  [`articles?${json({ name: "title", op: "gt", field: "author.name" })}`]: "1 2 3",
  [`articles?${json({ name: "author", op: "has", val: { name: "name", op: "eq", val: "Bo" } })}`]: "3",
  [`people?${json({ name: "articles", op: "any", val: popular })}`]: "1 2",
  [`people?${json({ name: "articles", op: "all", val: popular })}`]: "2 3",
  [`people?${json({ name: "articles", op: "none", val: popular })}`]: "3",
  "articles?sort=-views": "1 3 2",
  "articles?sort=-author.name,-title": "3 2 1",
  "articles?sort=-tags.count": "2 1 3",
  "articles?sort=publishedAt,id": "1 3 2",
  "articles?sort=-publishedAt,id": "2 1 3",
  "articles?page[number]=2&page[size]=2": "3",
  "articles?page[offset]=1&page[limit]=1": "2",
  "articles?page[before]=&page[size]=2": "2 3",
  "articles?myFlag=1&api_key=2": "1 2 3",
};

const refusals: Record<string, string> = {
  "articles/9": "404 not_found",
  "articles/abc": "404 not_found",
  "people/2/articles/1": "404 not_found",
  "idempotency-keys": "404 route_not_found",
  "articles?colour=red": "400 unknown_parameter",
  "articles?include=nothing": "400 unknown_name",
  "articles?filter[views]=many": "400 invalid_filter",
  "people?filter[home_town]=London": "400 invalid_filter",
  "people?filter[notes.text]=x": "400 invalid_filter",
  "people?sort=home_town": "400 invalid_sort",
  "people?sort=notes.count": "400 invalid_sort",
  "articles?page[after]=nonsense": "400 invalid_page",
  "articles?page[number]=1&page[offset]=1": "400 invalid_page",
  "articles?page[size]=1001": "400 page_too_large",
};

describe.each(storeKinds)("reading from %s", (kind) => {
  let send: Send;
  beforeAll(async () => {
    send = serve(openApi(await filledStore(kind)), { prefix: "/api" });
  }, 60_000);

  test("each route, filter, sort and page finds its records", async () => {
    const found: Record<string, string> = {};
    for (const path of Object.keys(lists)) {
      const { status, ids, outcome } = await send(`GET /api/${path}`);
      found[path] = status === 200 ? ids.join(" ") : outcome;
    }
    expect(found).toEqual(lists);
  });

  test("each mistake has its status and code", async () => {
    const found: Record<string, string> = {};
    for (const path of Object.keys(refusals)) found[path] = (await send(`GET /api/${path}`)).outcome;
    expect(found).toEqual(refusals);
  });

  test("a document has the fieldsets, the includes and the links", async () => {
    const { body, headers } = await send(
      "GET /api/articles/1?include=author&fields[article]=title,author&fields[writer]=name",
    );
    expect(headers.get("content-type")).toBe(MEDIA_TYPE);
    expect(body.jsonapi.version).toBe("1.1");
    expect(body.data).toEqual({
      type: "article",
      id: "1",
      attributes: { title: "Engines" },
      relationships: {
        author: {
          links: { self: "/api/articles/1/relationships/author", related: "/api/articles/1/author" },
          ...one("writer", "1"),
        },
      },
      links: { self: "/api/articles/1" },
    });
    expect(body.included).toEqual([
      { type: "writer", id: "1", attributes: { name: "Ada" }, links: { self: "/api/people/1" } },
    ]);
  });

  test("computed attributes are shown, and write-only ones are not", async () => {
    expect((await send("GET /api/people/1")).body.data.attributes).toEqual({
      name: "Ada",
      email: "ada@example.com",
      home_town: "London",
      initial: "A",
      hasPassword: true,
    });
  });

  test("includes are nested, filtered, sorted, cut and counted", async () => {
    const shaped = "include=articles.tags,profile&includeSort[articles]=views&includeLimit[articles]=1";
    const { body } = await send(`GET /api/people/1?${shaped}&withCount=articles`);
    expect(body.data.relationships.articles).toMatchObject({ ...many("article", "2"), meta: { count: 2 } });
    expect(body.included.map(({ type }: any) => type).sort()).toEqual(["article", "profile", "tag", "tag"]);
    const filtered = await send(
      `GET /api/people?include=articles&includeFilter[articles]=${JSON.stringify([popular])}`,
    );
    expect(filtered.body.data.map((each: any) => each.relationships.articles.data)).toEqual(
      [["1"], ["3"], []].map((ids) => many("article", ...ids).data),
    );
  });

  test("the links of each way of paging lead through the list", async () => {
    for (const first of ["page[size]=2", "page[limit]=2", "page[after]=&page[size]=2"]) {
      const page = await send(`GET /api/articles?sort=-views&${first}`);
      const next = await send(`GET ${page.body.links.next}`);
      expect([page.ids, next.ids, page.body.links.prev, next.body.links.next]).toEqual([["1", "3"], ["2"], null, null]);
      expect((await send(`GET ${next.body.links.prev}`)).ids).toEqual(["1", "3"]);
      if (!first.includes("after")) expect(page.body.meta).toMatchObject({ count: 3, totalPages: 2 });
    }
    expect(decodeURIComponent((await send("GET /api/tags?page[size]=1")).body.links.next)).toContain("page[offset]=1");
  });

  test("HEAD, OPTIONS, Accept and If-None-Match are understood", async () => {
    const { headers, ...head } = await send("HEAD /api/articles/1");
    expect(head).toMatchObject({ status: 200, body: "" });
    expect(headers.get("cache-control")).toBe("private, no-cache");
    const again = await send("GET /api/articles/1", undefined, { "if-none-match": headers.get("etag") ?? "" });
    expect(again.status).toBe(304);
    const allowed = (await send("OPTIONS /api/articles/1")).headers.get("allow")?.split(", ");
    expect(allowed).toEqual(expect.arrayContaining(["GET", "HEAD", "PATCH", "DELETE"]));
    const accept = `${MEDIA_TYPE}; charset=utf-8`;
    expect((await send("GET /api/articles", undefined, { accept })).outcome).toBe("406 not_acceptable");
  });
});
