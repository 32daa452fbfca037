import { expect, test } from "bun:test";
import { jsonapi, t } from "elysia-jsonapi";
import { oauth } from "elysia-jsonapi/oauth";
import { createTestClient } from "elysia-jsonapi/testing";
import { serve } from "../http.ts";
import { press } from "../resources.ts";
import { filledStore, openApi } from "../stores.ts";

const auth = oauth({ verify: (token) => ({ subject: "1", scopes: [token] }) });

const withActions = async () =>
  jsonapi(press, { store: await filledStore(), defaultAccess: "allow", auth })
    .action(
      "article",
      "publish",
      {
        on: "item",
        method: "POST",
        input: t.Object({ at: t.DateTime(), views: t.Integer({ default: 1 }) }),
        returns: "article",
        allow: ({ token }) => ({ author: { id: token?.subject ?? "0" } }),
        scopes: ["publish"],
        description: "Makes it live.",
      },
      ({ id, record, input, db }) =>
        db.article.update(id, { status: "live", publishedAt: input.at, views: record.views + input.views }),
    )
    .action(
      "article",
      "total",
      {
        on: "collection",
        method: "GET",
        input: t.Object({ ids: t.Array(t.String()) }),
        output: t.Object({ sum: t.BigInt() }),
      },
      async ({ input, db }) => {
        const { data } = await db.article.list({ where: { id: { in: input.ids } } });
        return { sum: BigInt(data.reduce((sum, { views }) => sum + views, 0)), undeclared: true };
      },
    )
    .action("article", "picks", { on: "collection", returns: "article" }, () => [{ id: "3" }, { id: "1" }])
    .action("article", "touch", { on: "item" }, () => {})
    .action(
      "article",
      "attach",
      {
        on: "item",
        input: t.Object({ copies: t.Integer() }),
        files: { text: { maxBytes: 10, types: ["text/csv"] }, extra: { optional: true } },
        output: t.String(),
      },
      async ({ input, files }) => `${(await files.text.text()).repeat(input.copies)} ${files.extra?.name}`,
    );

test("an action takes its input from meta, plain JSON or the query", async () => {
  const send = serve(await withActions());
  const [at, authorization] = ["2025-03-01T09:00:00.000Z", "Bearer publish"];
  const { body } = await send("POST /articles/2/publish?include=author", { meta: { at } }, { authorization });
  expect(body).toMatchObject({ data: { attributes: { publishedAt: at, views: 11 } }, included: [{ id: "1" }] });
  const plain = await send(
    "POST /articles/2/publish",
    { at, views: 4 },
    { authorization, "content-type": "application/json" },
  );
  expect(plain.body.data.attributes.views).toBe(15);
  expect((await send("GET /articles/total?ids=1,3")).body.meta.result).toEqual({ sum: "50" });
  expect((await send("POST /articles/picks")).ids).toEqual(["3", "1"]);
  expect((await send("POST /articles/1/touch")).outcome).toBe("204");
  const invalid = await send("POST /articles/2/publish", { meta: { at: 1 } }, { authorization });
  expect(invalid.body.errors).toMatchObject([{ status: "422", source: { pointer: "/meta/at" } }]);
});

test("an action has its rule, its scopes and its method", async () => {
  const send = serve(await withActions());
  const publish = async (id: string, scope: string) =>
    (await send(`POST /articles/${id}/publish`, { meta: { at: new Date() } }, { authorization: `Bearer ${scope}` }))
      .outcome;
  expect(await publish("3", "publish")).toBe("403 forbidden");
  expect(await publish("2", "other")).toBe("403 insufficient_scope");
  expect(await publish("9", "publish")).toBe("404 not_found");
  expect((await send("GET /articles/1/touch")).outcome).toBe("405 method_not_allowed");
});

test("actions are methods of the client and of a caller, and take files", async () => {
  const api = await withActions();
  const client = createTestClient(api);
  const attach = (text: File) => client.article.attach("1", { text, copies: 2 }).catch((error) => error.status);
  const csv = (text: string) => new File([text], "a.csv", { type: "text/csv" });
  expect(await attach(csv("a,b"))).toBe("a,ba,b undefined");
  expect(await attach(csv("more than ten bytes"))).toBe(413);
  expect(await attach(new File(["a"], "a.html", { type: "text/html" }))).toBe(415);
  expect(await client.article.attach("1", { text: csv("a"), extra: csv("b"), copies: 1 })).toBe("a a.csv");
  expect(await client.article.total({ ids: ["2"] })).toEqual({ sum: 10n });
  const caller = api.caller({ token: { subject: "1", scopes: ["publish"], claims: {} } });
  const published = await caller.article.publish("2", { at: new Date(0), views: 0 }, { select: { status: true } });
  expect(published).toEqual({ type: "article", id: "2", status: "live" });
  expect(api.describe().types.article?.actions.publish).toMatchObject({ on: "item", description: "Makes it live." });
});

test("an action keeps a name that the library may come to use", async () => {
  const output = t.String();
  const api = openApi(await filledStore())
    .action("tag", "upsert", { on: "collection", output }, () => "upsert")
    .action("tag", "aggregate", { on: "collection", method: "GET", output }, () => "aggregate")
    .action("tag", "first", { on: "collection", output }, () => "first")
    .action("tag", "createMany", { on: "collection", output }, () => "createMany")
    .action("tag", "updateMany", { on: "collection", output }, () => "updateMany");
  const names = ["upsert", "aggregate", "first", "createMany", "updateMany"] as const;
  for (const name of names) {
    const results: string[] = [
      await api.caller().tag[name as "upsert"](),
      await createTestClient(api).tag[name as "first"](),
    ];
    expect(results).toEqual([name, name]);
  }
  expect((await serve(api)("GET /tags?groupBy=mine")).ids).toEqual(["craft", "math"]);
});
