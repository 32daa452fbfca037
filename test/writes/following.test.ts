import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { MutationObserver, QueryClient } from "@tanstack/query-core";
import { createLiveClient } from "elysia-jsonapi/live";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { SLOW } from "../support/shared.ts";
import { openTracker, stores, tracker } from "./tracker.ts";

setDefaultTimeout(SLOW);

test.each(stores)("a live query on %s follows each kind of write", async (kind) => {
  const { api, web, client } = await openTracker(kind, "the client", undefined, { live: { interval: 1 } });
  const live: any = createLiveClient("http://localhost", {
    fetch: (url, init) => web.app.handle(new Request(url, init)),
  });
  const signal = AbortSignal.timeout(20_000);
  const [issues, comments] = [live.issue, live.comment].map((each) => each.watch({ signal }));
  const next = async (results, name) => (await results.next()).value.data.map((each) => each[name]);
  try {
    expect(await next(issues, "points")).toEqual([1, 2, 3]);
    await client.issue.createMany([5, 6].map((points) => ({ title: "X", points, project: "1" })));
    expect(await next(issues, "points")).toEqual([1, 2, 3, 5, 6]);
    await client.issue.updateMany({ where: { title: "X" } }, { points: 7 });
    expect(await next(issues, "points")).toEqual([1, 2, 3, 7, 7]);
    await client.issue.update("1", { points: { increment: 7 } });
    expect(await next(issues, "points")).toEqual([8, 2, 3, 7, 7]);
    for (const points of [9, 10]) {
      await client.issue.upsert({ code: "new", title: "X", points, project: "1" }, { on: ["code"] });
      expect(await next(issues, "points")).toEqual([8, 2, 3, 7, 7, points]);
    }
    await client.comment.create({ issue: "1", author: "ada" });
    expect(await next(comments, "id")).toEqual(["1"]);
    await client.issue.delete("1");
    expect(await next(comments, "id")).toEqual([]);
  } finally {
    await Promise.all([issues.return(), comments.return()]);
    await api.close();
  }
});

describe("a TanStack mutation", () => {
  async function open(extend?) {
    const { client, stored } = await openTracker("memory", "the client", extend);
    await stored.issue.update("3", { locked: false });
    const cache = new QueryClient({
      defaultOptions: { queries: { gcTime: Infinity }, mutations: { gcTime: Infinity } },
    });
    const q: any = queryHelpers(client, cache);
    const types = [...tracker.resources.keys()];
    const keyOf = (type) => q[type].list.queryOptions().queryKey;
    for (const type of types) cache.setQueryData(keyOf(type), "cached");
    return {
      q,
      mutate: (mutation, variables?) => new MutationObserver<any, any, any>(cache, mutation).mutate(variables),
      invalidated: () => types.filter((type) => cache.getQueryState(keyOf(type)).isInvalidated).join(" "),
    };
  }

  const issue = { code: "a", title: "X", project: "1" };
  const select = { points: true };
  const scored = (id, points) => ({ type: "issue", id, points });

  test.each([
    ["createMany", { select }, [{ ...issue, code: null }], [scored("5", 0)], "issue"],
    ["createMany", { select }, [{ ...issue, code: null, comments: [] }], [scored("5", 0)], "issue comment"],
    ["createMany", {}, [], [], ""],
    ["upsert", { on: ["code"], select }, issue, scored("1", 1), "issue"],
    ["upsert", { on: ["code"], select }, { ...issue, comments: [] }, scored("1", 1), "issue comment"],
    ["updateMany", {}, { where: { code: "a" }, data: { parent: "2" } }, { count: 1 }, "issue"],
    ["update", { increments: true, select }, { id: "2", data: { points: { increment: 1 } } }, scored("2", 3), "issue"],
    ["delete", {}, "1", undefined, "issue comment"],
  ])("issue.%s with %j and %j gives its result and invalidates what it changes", async (...row: any[]) => {
    const [method, options, variables, result, changed] = row;
    const { q, mutate, invalidated } = await open();
    expect(await mutate(q.issue[method].mutationOptions(options), variables)).toEqual(result);
    expect(invalidated()).toBe(changed);
  });

  test("that deletes follows destroying keys, also behind a cascade", async () => {
    const { q, mutate, invalidated } = await open();
    await mutate(q.project.delete.mutationOptions(), "1");
    expect(invalidated()).toBe("project profile member issue comment board card");
  });

  test("that is atomic invalidates for its upserts", async () => {
    const { q, mutate, invalidated } = await open();
    await mutate(q.atomic.mutationOptions((tx) => [tx.issue.upsert({ ...issue, comments: [] }, { on: ["code"] })]));
    expect(invalidated()).toBe("issue comment");
  });

  test.each(["createMany", "updateMany", "upsert"])("runs an action that is called %s", async (name) => {
    const { q, mutate } = await open((api) =>
      api.action("issue", name, { on: "item", returns: "issue" }, ({ id, db }) => db.issue.get(id)),
    );
    expect(await mutate(q.issue[name].mutationOptions({ select }), { id: "2" })).toEqual(scored("2", 2));
  });
});
