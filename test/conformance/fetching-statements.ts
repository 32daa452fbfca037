import { expect } from "bun:test";
import { many, one } from "../http/write-requests.ts";
import { type Accounts, expectStatus, keysOf } from "./statement.ts";

/** Fetching, and query parameters. */
export const fetchingStatements: Accounts = {
  "fetch-url-support fetch-relationships fetch-response-code fetch-relationships-response-200": async (blog) => {
    for (const path of ["/users?sort=-name", "/posts/3?include=tags,comments", "/profiles", "/notes"]) {
      const { links, data, included = [] } = (await blog.get(path)).body;
      const owners = [data, included].flat().flatMap((each) => [each, ...Object.values(each.relationships ?? {})]);
      for (const link of [links.self, ...owners.flatMap((owner) => Object.values(owner.links))])
        expect((await blog.get(link)).status, link).toBe(200);
    }
  },
  "fetch-primary-data-collection": async (blog) => {
    expect((await blog.get("/teams")).ids).toEqual(["1", "2", "3"]);
    expect((await blog.get("/teams?filter[name]=None")).body.data).toEqual([]);
  },
  "fetch-primary-data-single": async (blog) => {
    expect((await blog.get("/posts/2/editor")).body.data.attributes.name).toBe("Brian");
    expect((await expectStatus(blog, 200, "GET /posts/1/editor")).body.data).toBeNull();
  },
  "fetch-responses-404": async (blog) => {
    for (const path of ["/users/99", "/users/99/group", "/users/2/posts/1"])
      await expectStatus(blog, 404, `GET ${path}`);
  },
  "fetch-responses-http-semantics fetch-relationships-http-semantics": async (blog) => {
    const before = await blog.snapshot();
    for (const path of ["/users", "/users/1", "/users/1/relationships/posts", "/users/99"]) {
      const [got, head] = [await blog.get(path), await blog.request("HEAD", path)];
      expect([head.status, head.headers.get("content-type"), head.body]).toEqual([
        got.status,
        got.headers.get("content-type"),
        undefined,
      ]);
    }
    expect(await blog.snapshot()).toEqual(before);
  },
  "fetch-relationships-response-200-primary-data": async (blog) => {
    expect((await blog.get("/posts/1/relationships/author")).body.data).toEqual(one("user", "1").data);
    expect((await blog.get("/posts/1/relationships/tags")).body.data).toEqual(many("tag", "bun", "sql").data);
  },
  "fetch-relationships-response-404": async (blog) => {
    for (const path of ["99/relationships/tags", "99/relationships/editor", "1/relationships/title"])
      await expectStatus(blog, 404, `GET /posts/${path}`);
  },
  "fetch-relationships-response-exists-empty": async (blog) => {
    expect((await expectStatus(blog, 200, "GET /posts/4/relationships/editor")).body.data).toBeNull();
    expect((await expectStatus(blog, 200, "GET /posts/4/relationships/tags")).body.data).toEqual([]);
  },

  "inclusion-unrequested inclusion-include-parameter-value": async (blog) => {
    expect(keysOf((await blog.get("/posts/2?include=tags,editor.group")).body.included)).toEqual([
      "group 2",
      "tag bun",
      "user 2",
    ]);
    expect((await blog.get("/posts/2?include=")).body.included).toEqual([]);
    expect(keysOf((await blog.get("/posts/3/relationships/comments?include=comments.post")).body.included)).toEqual([
      "comment 3",
      "post 3",
    ]);
  },
  "inclusion-bad-request": async (blog) => {
    for (const path of ["nope", "author.nope", "title"]) await expectStatus(blog, 400, `GET /posts?include=${path}`);
    // These answers have no document to include anything in.
    await expectStatus(blog, 400, "DELETE /posts/4?include=nope");
    await expectStatus(blog, 400, "POST /posts/4/relationships/tags?include=nope", many("tag", "bun"));
  },
  "sparse-fieldsets-parameter-value sparse-fieldsets-additional-fields": async (blog) => {
    const { data, included } = (await blog.get("/posts/1?include=author&fields[post]=title,author&fields[user]=age"))
      .body;
    expect([data.attributes, Object.keys(data.relationships)]).toEqual([{ title: "Hello" }, ["author"]]);
    expect([included[0].attributes, included[0].relationships]).toEqual([{ age: 36 }, undefined]);
  },
  "sorting-parameter-value sorting-multiple-fields sorting-order sorting-specified-order": async (blog) => {
    expect((await blog.get("/posts?sort=title,-publishedAt")).ids).toEqual(["2", "4", "1", "3"]);
    expect((await blog.get("/posts?sort=-title,publishedAt")).ids).toEqual(["3", "1", "4", "2"]);
  },
  "sorting-not-supported": async (blog) => {
    for (const path of ["/posts?sort=nope", "/posts?sort=body", "/posts/1?sort=title"])
      await expectStatus(blog, 400, `GET ${path}`);
  },
  "pagination-links-object pagination-keys pagination-order": async (blog) => {
    const { links } = (await blog.get("/users?sort=-name&page[size]=1&page[number]=2")).body;
    const pages = await Promise.all(["first", "prev", "next", "last"].map((key) => blog.get(links[key])));
    expect(pages.flatMap(({ ids }) => ids)).toEqual(["4", "4", "2", "1"]);
  },
  "pagination-unavailable-link": async (blog) => {
    const { prev = null, next = null } = (await blog.get("/users")).body.links;
    expect([prev, next]).toEqual([null, null]);
  },

  "query-parameters-non-alpha": async (blog) => {
    await expectStatus(
      blog,
      200,
      "GET /users?withCount=posts&include=posts&includeLimit[posts]=1&includeSort[posts]=title",
    );
    await expectStatus(blog, 400, "GET /users?withcount=posts");
  },
  "query-parameters-bad-request": async (blog) => {
    expect((await expectStatus(blog, 400, "GET /users?search=a")).error.source).toEqual({ parameter: "search" });
  },
};
