import { beforeEach, describe, expect, test } from "bun:test";
import { ConflictError, ForbiddenError, JsonApiError, jsonapi, softDelete, t } from "elysia-jsonapi";
import type { Store } from "elysia-jsonapi/store";
import { atomic, many, one, record, serve } from "../http.ts";
import { press } from "../resources.ts";
import { filledStore, openApi, storeKinds } from "../stores.ts";

const as = (user: string) => ({ "x-user": user });

const ruled = (store: Store) =>
  jsonapi(press, {
    store,
    defaultAccess: "deny",
    context: ({ headers }) => ({ user: headers["x-user"] }),
    idempotency: { scope: ({ user }) => user },
  })
    .policy("article", {
      read: ({ user }) => (user ? { or: [{ status: "live" }, { author: { id: user } }] } : { status: "live" }),
      write: async ({ user }) => user !== undefined && { author: { id: user } },
      fields: { views: { write: ({ user }) => user === "1" } },
    })
    .restrict("article", { delete: { status: "draft" } })
    .policy("writer", { get: true, list: false, fields: { email: { read: ({ user }) => !!user && { id: user } } } })
    .policy("tag", { read: true, create: true, update: false, delete: false, fields: { articles: { write: true } } })
    .default("article", "author", ({ user }) => user ?? "");

describe.each(storeKinds)("on %s", (kind) => {
  let store: Store;
  beforeEach(async () => {
    store = await filledStore(kind);
  }, 60_000);

  test("rules hide rows and fields on every path", async () => {
    const send = serve(ruled(store));
    expect((await send("GET /articles")).ids).toEqual(["1", "3"]);
    expect((await send("GET /articles", undefined, as("1"))).ids).toEqual(["1", "2", "3"]);
    expect((await send("GET /articles/2")).outcome).toBe("404 not_found");
    for (const path of ["/people", "/profiles"]) expect((await send(`GET ${path}`)).outcome).toBe("403 forbidden");
    const { data } = (await send("GET /people/1?include=articles&withCount=articles", undefined, as("2"))).body;
    expect(data.relationships.articles).toMatchObject({ ...many("article", "1"), meta: { count: 1 } });
    expect(data.attributes).not.toHaveProperty("email");
    expect((await send("GET /people/1", undefined, as("1"))).body.data.attributes.email).toBe("ada@example.com");
    expect((await send("GET /articles?filter[author.email][contains]=@", undefined, as("2"))).ids).toEqual(["3"]);
    expect((await send("GET /tags?filter[articles.title]=Looms")).ids).toEqual([]);
  });

  test("rules decide each write, before and after it, with versions and in atomic requests", async () => {
    const send = serve(ruled(store));
    const byBo = async (line: string, body?: object, headers = {}) =>
      (await send(line, body, { ...as("2"), ...headers })).outcome;
    const retitle = (id: string, title = "New") => record("article", id, { title });
    expect(await byBo("POST /articles", record("article", undefined, { title: "Mine" }))).toBe("201");
    expect(await byBo("PATCH /articles/4", retitle("4"), { "if-match": '"1"' })).toBe("200");
    expect(await byBo("PATCH /articles/4", retitle("4", "Late"), { "if-match": '"1"' })).toBe("412 stale_version");
    expect(await byBo("POST /articles/4/relationships/tags", many("tag", "math"))).toBe("204");
    expect(await byBo("PATCH /articles/2", retitle("2"))).toBe("404 not_found");
    const forged = record("article", undefined, { title: "Forged" }, { author: one("writer", "1") });
    const refused: [string, object?][] = [
      ["POST /articles", forged],
      ["PATCH /articles/1", retitle("1")],
      ["PATCH /articles/4", record("article", "4", { views: 9 })],
      ["PATCH /articles/4/relationships/author", one("writer", "1")],
      ["DELETE /articles/3"],
      ["DELETE /articles?filter[author]=2"],
      ["POST /operations", atomic({ op: "update", ...retitle("3") }, { op: "update", ...retitle("1") })],
    ];
    for (const request of refused) expect(await byBo(...request), request[0]).toBe("403 forbidden");
    const everything = ruled(store).caller({ user: undefined }).$bypassPolicies();
    const { data } = await everything.article.list({ sort: "id" });
    expect(data.map(({ title }) => title)).toEqual(["Engines", "Looms", "Água", "New"]);
    expect(await byBo("DELETE /articles/4")).toBe("204");
  });

  test("a write with an idempotency key is made once for each caller", async () => {
    const send = serve(ruled(store));
    const create = (user: string, title = "Once") =>
      send("POST /articles", record("article", undefined, { title }), { ...as(user), "idempotency-key": "k" });
    const [first, again, other] = [await create("1"), await create("1"), await create("2")];
    expect([first.ids, again.ids, other.ids]).toEqual([["4"], ["4"], ["5"]]);
    expect([again.status, again.headers.get("idempotent-replayed")]).toEqual([201, "true"]);
    expect((await create("1", "Twice")).outcome).toBe("422 idempotency_key_reused");
  });

  test("hooks and validators run in order, and see the rows", async () => {
    const seen: string[] = [];
    const note = (...words: unknown[]): void => void seen.push(words.join(" "));
    const db = openApi(store)
      .before("article", "create", ({ data }) => ({ ...data, title: data.title.trim() }))
      .validate("article", ({ record, data, previous }) => note("validate", previous?.title, data.title, record.views))
      .after("article", "create", ({ id, data, record, afterCommit }) => {
        afterCommit(() => note("committed"));
        note("created", id, data.status, record.author);
      })
      .before("article", "update", ({ id, data, previous }) => ({ ...data, views: previous.views + Number(id) }))
      .after("article", "update", ({ record, previous }) => note("updated", previous.views, record.views))
      .before("article", "delete", ({ id, previous }) => note("deleting", id, previous.title))
      .after("article", "delete", ({ previous }) => note("deleted", previous.title))
      .before("tag", "link", ({ id, relationship, added }) => note("linking", id, relationship, added))
      .after("tag", "link", ({ id, added, removed }) => note("linked", id, added.length, removed))
      .before("article", "list", () => ({ status: "live" as const }))
      .after("article", "list", ({ records }) => note("listed", records.length))
      .before("article", "get", ({ id }) => note("getting", id))
      .after("article", "get", ({ record }) => note("got", record.title))
      .caller();
    const heard = async (work: Promise<unknown>) => work.then(() => seen.splice(0));
    expect(await heard(db.article.create({ title: " A ", author: "3" }))).toEqual([
      "validate  A 0",
      "created 4 draft 3",
      "committed",
    ]);
    expect(await heard(db.article.update("4", { title: "B" }))).toEqual(["validate A B 4", "updated 0 4"]);
    expect(await heard(db.tag.relink("craft", "articles", ["4"]))).toEqual([
      "linking craft articles 4",
      "linked craft 1 2",
    ]);
    expect(await heard(db.article.list())).toEqual(["listed 2"]);
    expect(await heard(db.article.get("4"))).toEqual(["getting 4", "got B"]);
    expect(await heard(db.article.delete("4"))).toEqual(["deleting 4 B", "deleted B"]);
  });

  test("a hook's db shares the transaction, sees earlier operations, and has savepoints", async () => {
    const committed: string[] = [];
    const api = openApi(store)
      .validate("tag", () => undefined)
      .before("tag", "create", async ({ db }) => {
        await db.logEntry.create({ text: `${(await db.tag.list()).data.length} tags` });
      })
      .after("tag", "create", async ({ id, db, afterCommit }) => {
        afterCommit(() => committed.push(id));
        await db.writer.create({ name: "Twin", email: "bo@example.com" }).catch((error) => {
          if (!(error instanceof JsonApiError && error.code === "unique_violation")) throw error;
        });
        if (id === "bad") throw new ConflictError("Not that one.", { code: "bad_tag" });
      });
    const add = (...ids: string[]) =>
      serve(api)("POST /operations", atomic(...ids.map((id) => ({ op: "add", ...one("tag", id) }))));
    expect((await add("a", "b")).outcome).toBe("200");
    expect((await add("c", "bad")).outcome).toBe("409 bad_tag");
    const undone = api.caller().$transaction(async (db) => {
      await db.tag.create({ id: "d" });
      throw new ForbiddenError();
    });
    expect(await undone.catch((error) => error)).toBeInstanceOf(ForbiddenError);
    expect((await api.caller().logEntry.list()).data.map(({ text }) => text)).toEqual(["2 tags", "3 tags"]);
    expect((await serve(api)("GET /tags")).ids).toEqual(["a", "b", "craft", "math"]);
    expect(committed).toEqual(["a", "b"]);
  });

  test("a validator's messages make a 422", async () => {
    const api = openApi(store)
      .validate("article", ({ record }) => ({ title: record.title === "No" && ["One.", "Two."], views: null }))
      .validate("article", async ({ previous }) => previous && "Closed.");
    const error = await api
      .caller()
      .article.update("1", { title: "No" })
      .catch((thrown) => thrown);
    expect([error.status, error.codes, error.fields]).toEqual([422, ["invalid_value"], { title: ["One.", "Two."] }]);
    expect(error.message).toContain("Closed.");
  });

  test("handlers wrap the store", async () => {
    const db = openApi(store)
      .handle("article", "list", ({ query, next }) => next({ views: { ge: Number(query.page?.size) } }))
      .handle("article", "get", async ({ id, next }) => (id === "2" ? null : { id, ...(await next()), title: "Shown" }))
      .handle("article", "create", ({ data, next }) => next({ ...data, views: 7 }))
      .handle("article", "update", ({ data, previous, next }) => next({ ...data, section: previous.title }))
      .handle("article", "delete", ({ previous, next }) => previous.status === "draft" && next())
      .caller();
    expect((await db.article.list({ page: { size: 25 } })).data).toMatchObject([{ id: "1" }]);
    expect((await db.article.get("1")).title).toBe("Shown");
    expect(await db.article.get("2").catch((error) => error.status)).toBe(404);
    expect((await db.article.create({ title: "A", author: "1" })).views).toBe(7);
    expect((await db.article.update("4", { title: "B" })).section).toBe("A");
    for (const id of ["1", "2"]) await db.article.delete(id);
    expect((await serve(openApi(store))("GET /articles?sort=id")).ids).toEqual(["1", "3", "4"]);
  });

  test("a soft delete hides a record, and an action that fails is undone", async () => {
    const api = jsonapi(press, {
      store,
      defaultAccess: "allow",
      context: ({ headers }) => ({ admin: !!headers.admin }),
    })
      .use(softDelete("article", { attribute: "deletedAt", seeDeleted: ({ admin }: { admin: boolean }) => admin }))
      .action("article", "fail", { on: "item", output: t.Integer() }, async ({ id, db }) => {
        await db.article.update(id, { views: 0 });
        throw new ConflictError();
      });
    const send = serve(api);
    expect((await send("DELETE /articles/2")).outcome).toBe("204");
    expect((await send("GET /people/1/articles")).ids).toEqual(["1"]);
    expect((await api.caller({ admin: true }).article.get("2")).deletedAt).toBeInstanceOf(Date);
    expect((await send("POST /articles/1/fail")).outcome).toBe("409 conflict");
    expect((await api.caller({ admin: false }).article.get("1")).views).toBe(30);
  });
});
