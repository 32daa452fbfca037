import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { QueryClient, QueryObserver } from "@tanstack/query-core";
import { createClient } from "elysia-jsonapi/client";
import { createLiveClient } from "elysia-jsonapi/live";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { until } from "../live/serving.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { openLedger } from "./ledger.ts";

setDefaultTimeout(SLOW);

const FORM = { "content-type": "application/x-www-form-urlencoded" };

describe.each(storeKinds)("on %s", (kind) => {
  test("a key inside JSON is filtered in every spelling, and only where the schema declares a scalar", async () => {
    const { db, get } = await openLedger(kind);
    await db.sale.createMany([{ props: { n: 2, deep: { tag: "a,b", on: true } } }, { props: { n: 10 } }, {}]);
    const found = {
      "[props.n][gt]=2": ["2"],
      "[props][n]=2,10": ["1", "2"],
      "[props][deep][tag]=a,b": ["1"],
      "[props.n]=null": ["3"],
    };
    for (const [filter, ids] of Object.entries(found))
      expect((await get(`/sales?filter${filter}`)).ids, filter).toEqual(ids);
    const refused = {
      "[props.m]=1": 'has no key "m"',
      "[props.deep]=1": "not declared as one kind of scalar",
      "[props.n]=x": "sale.props.n must be",
      '[props.labels.a"b]=1': "has no key",
    };
    for (const [filter, detail] of Object.entries(refused))
      expect((await get(`/sales?filter${filter}`)).error.detail).toContain(detail);
  });

  test("a filter with 5,000 uuids goes as a QUERY", async () => {
    const { db, app } = await openLedger(kind);
    const memo = await db.memo.create({ text: "found" });
    await using server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: app.fetch });
    const ids = [memo.id, ...Array.from({ length: 4999 }, () => crypto.randomUUID())];
    expect((await createClient<any>(server.url.origin).memo.list({ where: { id: { in: ids } } })).data).toEqual([memo]);
  });

  test('"*" is every readable attribute, and only server code may name a write-only one', async () => {
    const { db, client, api } = await openLedger(kind);
    await db.buyer.create({ name: "Ada", secret: "s" });
    const select = { "*": true, isHidden: false, sales: { count: "only" } };
    const expected = { type: "buyer", id: "1", name: "Ada", _count: { sales: 0 } };
    expect([await client.buyer.first({ select }), await db.buyer.first({ select })]).toEqual([expected, expected]);
    expect(await client.buyer.first({ where: { name: "Bo" } })).toBeNull();
    expect((await db.buyer.first({ where: { name: "Ada" }, select: { secret: true } })).secret).toBe("s");
    for (const caller of [client, api.caller()])
      await expect(caller.buyer.first({ select: { secret: true } })).rejects.toThrow("write-only");
  });
});

test("QUERY takes the parameters of a GET as a form, on every route that lists", async () => {
  const { db, request } = await openLedger("memory", undefined, { limits: { queryBytes: 50 } });
  await db.sale.createMany([1, 2].map((units) => ({ units })));
  await db.buyer.create({ name: "Ada", sales: ["1", "2"] });
  for (const path of ["/sales", "/buyers/1/sales", "/buyers/1/relationships/sales"])
    expect((await request("QUERY", `${path}?sort=-id`, "filter[units][ge]=1", FORM)).ids).toEqual(["2", "1"]);
  const wrong = await request("QUERY", "/sales", "{}");
  expect([wrong.status, wrong.headers.get("accept-query")]).toEqual([415, FORM["content-type"]]);
  expect((await request("QUERY", "/sales", "a".repeat(51), FORM)).status).toBe(413);
});

test("the client sends a QUERY after a proxy has refused its URL, and keeps its messages short", async () => {
  const { app, api } = await openLedger("memory");
  const where = { title: { in: Array.from({ length: 400 }, (_, at) => `title ${at}`) } };
  const through = (isAllowed) =>
    createClient<any>("http://localhost", {
      description: api.describe(),
      fetch: (url, init) =>
        isAllowed(init) ? app.handle(new Request(url, init)) : new Response("Too long", { status: 414 }),
    });
  expect((await through(({ method }) => method === "QUERY").sale.list({ where })).data).toEqual([]);
  expect(
    (
      await through(() => false)
        .sale.list({ where })
        .catch((error) => error)
    ).message.length,
  ).toBeLessThan(400);
});

test("TanStack invalidates an aggregate through its paths, and live queries follow the new reads", async () => {
  const { app, api, db } = await openLedger("memory", undefined, { live: { interval: 1 } });
  await using server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: app.fetch });
  await db.sale.create({ title: "rose", buyer: await db.buyer.create({ name: "Ada" }) });
  const cache = new QueryClient({ defaultOptions: { queries: { staleTime: Infinity } } });
  const q: any = queryHelpers(createLiveClient(server.url.origin), cache);
  const long = { title: { notin: Array.from({ length: 2000 }, (_, at) => `title ${at}`) } };
  const observers = [
    q.sale.aggregate.queryOptions({ by: { who: "buyer.name" } }),
    q.sale.aggregate.queryOptions({ where: long, select: { n: { count: true } }, live: true }),
    q.sale.first.queryOptions({ search: "tulip", select: { title: true }, live: true }),
  ].map((options) => new QueryObserver<any>(cache, options));
  const leave = observers.map((observer) => observer.subscribe(() => {}));
  const now = () => observers.map((observer) => observer.getCurrentResult().data);
  await until(() => !now().includes(undefined));
  await q.buyer.update.mutationOptions().mutationFn({ id: "1", data: { name: "Bo" } });
  await db.sale.create({ title: "tulip" });
  await until(() => now()[1][0].n === 2 && now()[2]);
  expect(now()).toEqual([[{ who: "Bo" }], [{ n: 2 }], { type: "sale", id: "2", title: "tulip" }]);
  expect(q.sale.list.queryOptions({ search: "a" }).queryKey).not.toEqual(
    q.sale.list.queryOptions({ search: "b" }).queryKey,
  );
  for (const each of leave) each();
  await api.close();
});
