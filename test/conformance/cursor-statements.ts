import { expect } from "bun:test";
import { creating } from "../http/write-requests.ts";
import { MEDIA_TYPE } from "../support/http.ts";
import { type Accounts, expectStatus } from "./statement.ts";

const PROFILE = "https://jsonapi.org/profiles/ethanresnick/cursor-pagination";

/** Brings the notes, which page by cursor, to `count`. It returns the cursor that falls on a note. */
async function notes(blog, count) {
  const add = { op: "add", ...creating("note", { text: "x" }) };
  await blog.atomic(Array(count - 3).fill(add));
  return async (id) => {
    const { links } = (await blog.get(`/notes?page[size]=${id}`)).body;
    const next = links.next ?? (await blog.get("/notes?page[before]=&page[size]=1")).body.links.prev;
    const parameters = new URL(next, "http://localhost").searchParams;
    return parameters.get("page[after]") ?? parameters.get("page[before]");
  };
}

const typeLinkOf = (error) => [error.links?.type].flat()[0];

/** The cursor pagination profile, under names of our own. */
export const cursorStatements: Accounts = {
  "media-type-names-profile": async (blog) => {
    expect((await blog.get("/notes")).headers.get("content-type")).toBe(`${MEDIA_TYPE}; profile="${PROFILE}"`);
  },
  "ties-are-broken unordered-lists-get-an-order": async (blog) => {
    async function walk(path) {
      const { ids, body } = await blog.get(path);
      return body.links.next ? [...ids, ...(await walk(body.links.next))] : ids;
    }
    expect(await walk("/posts?sort=title&page[after]=&page[size]=1")).toEqual(["2", "1", "4", "3"]);
    expect(await walk("/users/1/relationships/posts?page[after]=&page[size]=1")).toEqual(["1", "2", "4"]);
  },
  "unsupported-sort-error": "Every sort that can be asked for can be paged by cursor.",
  "size-is-positive-integer invalid-parameter-error": async (blog) => {
    for (const size of ["0", "-1", "1.5", "1e1", "0x2", "%2B2", "two", ""])
      expect((await expectStatus(blog, 400, `GET /notes?page[size]=${size}`)).error.source).toEqual({
        parameter: "page[size]",
      });
  },
  "size-is-decimal": async (blog) => {
    await notes(blog, 12);
    expect((await blog.get("/notes?page[size]=010")).ids).toHaveLength(10);
  },
  "max-size-error": async (blog) => {
    const { error } = await expectStatus(blog, 400, "GET /notes?page[size]=1001");
    expect([error.source, error.meta.page, typeLinkOf(error)]).toEqual([
      { parameter: "page[size]" },
      { maxSize: 1000 },
      `${PROFILE}/max-size-exceeded`,
    ]);
  },
  "default-size pages-are-full starts-at-first-item": async (blog) => {
    await notes(blog, 35);
    expect((await blog.get("/notes")).ids).toEqual(Array.from({ length: 30 }, (_, at) => `${at + 1}`));
    expect((await blog.get("/notes?filter[text]=none")).body.data).toEqual([]);
  },
  "invalid-cursor-error": async (blog) => {
    for (const parameter of ["page[after]", "page[before]"])
      expect((await expectStatus(blog, 400, `GET /notes?${parameter}=nonsense`)).error.source).toEqual({ parameter });
  },
  "after-starts-next-to-cursor after-last-is-empty before-ends-next-to-cursor before-first-is-empty": async (blog) => {
    const on = await notes(blog, 7);
    const page = async (side, id) =>
      (await expectStatus(blog, 200, `GET /notes?page[size]=2&page[${side}]=${await on(id)}`)).ids;
    expect([await page("after", 4), await page("after", 7)]).toEqual([["5", "6"], []]);
    expect([await page("before", 4), await page("before", 1)]).toEqual([["2", "3"], []]);
  },
  "range-not-supported-error": "Ranges are supported.",
  "range-defaults-to-max-size range-is-truncated-from-the-start range-says-when-truncated page-meta-is-object": async (
    blog,
  ) => {
    const on = await notes(blog, 40);
    const range = `/notes?page[after]=${await on(1)}&page[before]=${await on(39)}`;
    const [whole, cut] = [await blog.get(range), await blog.get(`${range}&page[size]=2`)];
    expect([whole.ids.length, whole.body.meta?.page?.rangeTruncated]).toEqual([37, undefined]);
    expect([cut.ids, cut.body.meta.page]).toEqual([["2", "3"], { rangeTruncated: true }]);
  },
  "item-cursor-falls-on-item": async (blog) => {
    // Item cursors are optional: each one that is sent is tried.
    const { ids, body } = await blog.get("/notes");
    for (const [at, { meta }] of body.data.entries()) {
      if (meta?.page?.cursor)
        expect((await blog.get(`/notes?page[after]=${meta.page.cursor}`)).ids).toEqual(ids.slice(at + 1));
    }
  },
  "estimated-total-is-object best-guess-is-integer": "No estimate is ever sent.",
  "prev-and-next-present next-is-null-at-end prev-is-null-at-start": async (blog) => {
    const first = (await blog.get("/notes?page[size]=2")).body.links;
    const second = (await blog.get(first.next)).body.links;
    const back = await blog.get(second.prev);
    expect([first.prev, second.next, back.ids, back.body.links.prev]).toEqual([null, null, ["1", "2"], null]);
    expect((await blog.get("/notes?page[size]=3")).body.links).toMatchObject({ prev: null, next: null });
  },
};
