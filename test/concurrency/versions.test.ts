import { describe, expect, test } from "bun:test";
import { MutationObserver, QueryClient } from "@tanstack/query-core";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { failureOf } from "../client/connect.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { bearer, openDesk, ownPages, record } from "./desk.ts";

const withActions = (api) =>
  api
    .action(
      "contract",
      "sign",
      { on: "item" },
      async ({ id, db }) => void (await db.contract.update(id, { terms: "Signed" })),
    )
    .action("contract", "audit", { on: "collection" }, () => {});

const verdict = ({ status, error }) => [status, error?.code];
const terms = record("contract", "1", { terms: "Net 60" });
const urgent = { data: [{ type: "label", id: "1" }] };

const writes: [string, string, object | undefined, number][] = [
  ["PATCH", "/contracts/1", terms, 200],
  ["POST", "/contracts/1/relationships/labels", urgent, 204],
  ["DELETE", "/contracts/1/relationships/labels", urgent, 204],
  ["PATCH", "/contracts/1/relationships/labels", urgent, 204],
  ["DELETE", "/contracts/1", undefined, 204],
];

describe.each(storeKinds)("%s", (kind) => {
  test(
    "each write needs the present version",
    async () => {
      const { request, db } = await openDesk(kind);
      for (const [at, [method, path, body, status]] of writes.entries()) {
        const version = at + 1;
        expect(verdict(await request(method, path, body))).toEqual([428, "version_required"]);
        const stale = await request(method, path, body, { "if-match": `"${version - 1}"` });
        expect([...verdict(stale), stale.error.source]).toEqual([412, "stale_version", { header: "If-Match" }]);
        expect((await db.contract.get("1")).revision).toBe(version);
        expect((await request(method, path, body, { "if-match": `"${version}"` })).status).toBe(status);
      }
      expect((await db.contract.list()).data).toEqual([]);
    },
    SLOW,
  );

  test("a stale operation undoes its atomic request", async () => {
    const { atomic, db } = await openDesk(kind);
    const create = { op: "add", ...record("team", undefined, { name: "Green" }) };
    const update = (ifMatch?) => ({ op: "update", ...terms, meta: { ifMatch } });
    expect(verdict(await atomic([create, update()]))).toEqual([428, "version_required"]);
    const stale = await atomic([create, update(1), update(1)]);
    expect([...verdict(stale), stale.error.source.pointer]).toEqual([412, "stale_version", "/atomic:operations/2"]);
    expect([(await db.team.list()).data.length, (await db.contract.get("1")).revision]).toEqual([2, 1]);
    const ref = { type: "contract", id: "1" };
    const link = { op: "add", ref: { ...ref, relationship: "labels" }, ...urgent, meta: { ifMatch: '"2-abc"' } };
    expect((await atomic([update(1), link, { op: "remove", ref, meta: { ifMatch: "3" } }])).status).toBe(200);
  });

  test("a link advances the versions at both of its ends, and no others", async () => {
    const { db } = await openDesk(kind);
    const versions = async () => {
      const entries: [string, number][] = [];
      for (const type of ["team", "page", "label"])
        for (const { id, version } of (await db[type].list()).data) entries.push([type + id, version]);
      return new Map(entries);
    };
    const advancedBy = async (write) => {
      const before = await versions();
      await write();
      return [...(await versions())]
        .filter(([name, version]) => version > (before.get(name) ?? version))
        .map(([name]) => name);
    };
    expect(await advancedBy(() => db.page.update("1", { team: "1" }))).toEqual(["team1", "page1"]);
    expect(await advancedBy(() => db.page.update("1", { team: "1", title: "Same team" }))).toEqual(["page1"]);
    expect(await advancedBy(() => db.team.link("2", "pages", ["1"]))).toEqual(["team1", "team2", "page1"]);
    expect(await advancedBy(() => db.team.relink("2", "pages", ["2"]))).toEqual(["team2", "page1", "page2"]);
    expect(await advancedBy(() => db.page.link("1", "labels", ["1"]))).toEqual(["page1", "label1"]);
    expect(await advancedBy(() => db.label.unlink("1", "pages", ["1"]))).toEqual(["page1", "label1"]);
    expect(await advancedBy(() => db.remark.create({ text: "Good", page: "2" }))).toEqual(["page2"]);
    // A label does not declare its contracts.
    expect(await advancedBy(() => db.contract.link("1", "labels", ["1"]))).toEqual([]);
  });

  test("the answer to a write has the version that the next write needs", async () => {
    const { client } = await openDesk(kind);
    const made = await client.team.create({ name: "Green", pages: ["1", "2"] });
    const changed = await client.team.update(made, { pages: ["1"] }, { ifMatch: made.version });
    await client.team.delete(made, { ifMatch: changed.version });
    expect((await client.team.list()).data).toHaveLength(2);
  });

  test("of concurrent writes for one version, one is made", async () => {
    const { patch, db } = await openDesk(kind);
    const answers = await Promise.all(
      [..."abcdef"].map((title) => patch("/pages/1", record("page", "1", { title }), { "if-match": '"1"' })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412, 412, 412]);
    const { title } = answers.find(({ status }) => status === 200).body.data.attributes;
    expect(await db.page.get("1")).toMatchObject({ title, version: 2 });
  });

  test("a version starts again at 1 before it would pass 32 bits", async () => {
    const { db } = await openDesk(kind);
    const { id, version } = await db.team.create({ name: "Old", version: 2 ** 31 - 1 });
    expect([version, (await db.team.update(id, { name: "New" })).version]).toEqual([2 ** 31 - 1, 1]);
  });
});

test.each([
  ["1", 200],
  ['"1"', 200],
  ['W/"1-abc"', 200],
  ['"7-abc", "1-abc"', 200],
  ["*", 200],
  ['"11"', 412],
  ['"abc"', 412],
  ["", 412],
])("If-Match: %s is %i", async (value, status) => {
  const { patch } = await openDesk("memory");
  expect((await patch("/contracts/1", terms, { "if-match": value })).status).toBe(status);
});

test("an item action checks a version that is given, and needs none", async () => {
  const { post, db } = await openDesk("memory", {}, withActions);
  expect(verdict(await post("/contracts/1/sign", undefined, { "if-match": '"2"' }))).toEqual([412, "stale_version"]);
  expect((await post("/contracts/1/sign", undefined, { "if-match": '"1"' })).status).toBe(204);
  expect((await post("/contracts/1/sign")).status).toBe(204);
  expect(await db.contract.get("1")).toMatchObject({ terms: "Signed", revision: 3 });
});

test("a condition that cannot be checked is refused", async () => {
  const { post, patch, atomic, db } = await openDesk("memory", {}, withActions);
  await db.remark.create({ text: "Good", page: "1" });
  const condition = { "if-match": '"1"' };
  const team = record("team", undefined, { name: "Green" });
  const answers = [
    await post("/teams", team, condition),
    await post("/contracts/audit", undefined, condition),
    await post("/operations", { "atomic:operations": [{ op: "add", ...team }] }, condition),
    await atomic([{ op: "add", ...team, meta: { ifMatch: 1 } }]),
    await atomic([{ op: "update", ...terms, meta: { ifMatch: [1] } }]),
    await patch("/remarks/1", record("remark", "1", { text: "Bad" }), condition),
  ];
  expect(answers.map(verdict)).toEqual([
    ...Array(4).fill([400, "bad_request"]),
    [400, "invalid_document"],
    [412, "stale_version"],
  ]);
});

test("a caller who may not make a write learns nothing of the version", async () => {
  const { patch } = await openDesk("memory", {}, (api) => ownPages(api).policy("contract", { update: { terms: "" } }));
  const stale = { ...bearer("bo"), "if-match": '"9"' };
  expect((await patch("/pages/1", record("page", "1", { title: "Mine" }), stale)).status).toBe(404);
  expect((await patch("/contracts/1", terms, stale)).status).toBe(403);
});

test("a version that the caller may not read is not in the tag", async () => {
  const { get } = await openDesk("memory", {}, (api) =>
    api.policy("page", { fields: { version: { read: ({ token }) => ({ owner: token.subject }) } } }),
  );
  for (const query of ["", "?fields[page]=title"]) {
    expect((await get(`/pages/2${query}`)).headers.get("etag")).toStartWith("W/");
  }
  expect((await get("/pages/1")).headers.get("etag")).toStartWith('"1-');
});

test("a client cannot set a version", async () => {
  const { patch, db } = await openDesk("memory");
  await patch("/pages/1", record("page", "1", { title: "Mine", version: 50 }));
  expect(await db.page.get("1")).toMatchObject({ title: "Mine", version: 2 });
});

test.each(["client", "db"])("%s takes ifMatch on every write to a record", async (name) => {
  const { contract } = (await openDesk("memory", {}, withActions))[name];
  const calls = [
    (options) => contract.update("1", { terms: "Net 60" }, options),
    (options) => contract.link("1", "labels", ["1"], options),
    (options) => contract.unlink("1", "labels", ["1"], options),
    (options) => contract.relink("1", "labels", ["1"], options),
    (options) => contract.sign("1", {}, options),
    (options) => contract.delete("1", options),
  ];
  for (const [at, call] of calls.entries()) {
    expect(await failureOf(call({ ifMatch: at }))).toMatchObject({ status: 412, code: "stale_version" });
    await call({ ifMatch: at + 1 });
  }
});

test("the steps of the client's atomic request take ifMatch", async () => {
  const { client, db } = await openDesk("memory");
  const run = (last) =>
    client.atomic((tx) => {
      tx.contract.update("1", { terms: "Net 60" }, { ifMatch: 1 });
      tx.contract.link("1", "labels", ["1"], { ifMatch: 2 });
      tx.contract.delete("1", { ifMatch: last });
      return [];
    });
  expect((await failureOf(run(2))).status).toBe(412);
  await run(3);
  expect((await db.contract.list()).data).toEqual([]);
});

test("TanStack mutations take ifMatch among their variables", async () => {
  const { client } = await openDesk("memory", {}, withActions);
  const cache = new QueryClient({ defaultOptions: { mutations: { gcTime: Infinity } } });
  const { contract } = queryHelpers(client, cache) as any;
  const mutations = [
    [contract.update.mutationOptions(), { terms: "Net 60" }],
    [contract.link.mutationOptions("labels"), ["1"]],
    [contract.sign.mutationOptions(), {}],
    [contract.delete.mutationOptions(), undefined],
  ];
  for (const [at, [options, data]] of mutations.entries()) {
    const mutate = (ifMatch) => new MutationObserver<any, any, any>(cache, options).mutate({ id: "1", data, ifMatch });
    expect((await failureOf(mutate(at))).status).toBe(412);
    await mutate(at + 1);
  }
});
