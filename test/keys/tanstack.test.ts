import { expect, test } from "bun:test";
import { MutationObserver, QueryClient, QueryObserver } from "@tanstack/query-core";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { createTestClient } from "elysia-jsonapi/testing";
import { openTracker, ref } from "./tracker.ts";

async function open() {
  const { api } = await openTracker("memory");
  const cache = new QueryClient({ defaultOptions: { queries: { gcTime: Infinity }, mutations: { gcTime: Infinity } } });
  const q: any = queryHelpers(createTestClient(api) as any, cache);
  const mutate = (type: string, method: string, variables, ...relationship: string[]) =>
    new MutationObserver<any, any, any>(cache, q[type][method].mutationOptions(...relationship)).mutate(variables);
  return { cache, q, mutate };
}

const updates = {
  org: { id: "1", data: { name: "New" } },
  project: { id: "1", data: { slug: "new" } },
  issue: { id: "1", data: { title: "New" } },
  label: { id: "1", data: { secret: false } },
};

const comments = (query) => (q) => q.comment.list.queryOptions(query);

test.each<[string, string[], (q) => any]>([
  ["a selection", ["project", "issue"], comments({ select: { subject: true } })],
  ["a selection of one type", ["project", "issue"], comments({ select: { subject: { on: { issue: true } } } })],
  [
    "a nested selection",
    ["project", "issue", "label"],
    comments({ select: { subject: { on: { issue: { select: { labels: true } } } } } }),
  ],
  [
    "a filter",
    ["org", "project", "issue"],
    comments({ where: { subject: { on: { project: { org: { name: "Acme" } } } } } }),
  ],
  ["a sort", ["project"], comments({ sort: "subject:project.slug" })],
  ["a related read", ["project", "issue"], (q) => q.comment.related.queryOptions("1", "subject")],
  ["a type column", ["project", "issue", "label"], (q) => q.like.list.queryOptions({ select: { liked: true } })],
  ["a list without the key", [], comments({})],
])("%s is invalidated by writes to %j", async (_, wanted, optionsOf) => {
  const { cache, q, mutate } = await open();
  const options = optionsOf(q);
  const invalidating: string[] = [];
  for (const [type, variables] of Object.entries(updates)) {
    await cache.fetchQuery(options);
    await mutate(type, "update", variables);
    if (cache.getQueryState(options.queryKey)?.isInvalidated) invalidating.push(type);
  }
  expect(invalidating).toEqual(wanted);
});

test("a watched query follows writes to either type, a change of target and a cascade", async () => {
  const { cache, q, mutate } = await open();
  const observer = new QueryObserver<any>(cache, comments({ select: { subject: true } })(q));
  const stop = observer.subscribe(() => {});
  await observer.refetch();
  const shown = () => observer.getCurrentResult().data.data.map(({ subject }) => subject.title ?? subject.slug);
  await mutate("issue", "update", updates.issue);
  expect(shown()).toEqual(["New", "web", "Leak", "ops"]);
  await mutate("project", "update", updates.project);
  expect(shown()).toEqual(["New", "new", "Leak", "ops"]);
  await mutate("comment", "relink", { id: "1", data: ref("project", "2") }, "subject");
  await mutate("issue", "delete", "2");
  expect(shown()).toEqual(["ops", "new", "ops"]);
  stop();
});

test.each([
  ["issue", "2"],
  ["project", "2"],
])("deleting a target of type %s invalidates a plain list of what it cascades to", async (type, id) => {
  const { cache, q, mutate } = await open();
  const options = comments({})(q);
  await cache.fetchQuery(options);
  await mutate(type, "delete", id);
  expect(cache.getQueryState(options.queryKey)?.isInvalidated).toBe(true);
});
