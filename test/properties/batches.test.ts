import { describe, expect, test } from "bun:test";
import { ConflictError, jsonapi, resource, schema, t } from "elysia-jsonapi";
import * as fc from "fast-check";
import { openDatabase, storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { runs } from "./arbitraries.ts";

// An atomic request has the effect, the answers and the first error of its operations sent one at a time.

const boards = schema(
  resource("board").attr("owner", t.String()).attr("version", t.Integer(), { version: true }).hasMany("cards", "card"),
  resource("lane").attr("open", t.Boolean()),
  resource("card")
    .id("integer", { clientGenerated: true })
    .attr("title", t.String({ minLength: 1 }))
    .attr("code", t.Nullable(t.String()), { unique: true })
    .attr("points", t.Integer({ minimum: 0, maximum: 5 }), { default: 0 })
    .attr("extra", t.Nullable(t.Json()))
    .attr("note", t.Nullable(t.String()), { readOnly: true })
    .attr("version", t.Integer(), { version: true })
    .belongsTo("board", "board")
    .belongsTo("lane", "lane", { optional: true })
    .belongsTo("parent", "card", { optional: true, onDelete: "restrict" })
    .manyToMany("watchers", "lane", { inverse: false }),
);

const own = { board: { owner: "ada" } };
const census = async (db) => (await db.card.list()).data.map(({ id, points }) => `${id}:${points}`).join();

const behaviours = {
  rules: (api) =>
    api
      .policy("card", {
        read: own,
        write: { ...own, points: { lt: 5 } },
        fields: { code: { write: { points: { lt: 3 } } } },
      })
      .policy("lane", { read: { open: true } }),
  ruleOnOthers: (api) => api.restrict("card", { write: { board: { cards: { none: { title: "stop" } } } } }),
  unreadable: (api) => api.restrict("card", { read: { title: { ne: "stop" } } }),
  quietHook: (api) =>
    api.before("card", "create", ({ data }) => {
      if (data.title === "bad") throw new ConflictError("No.");
      return { ...data, note: data.title.toUpperCase() };
    }),
  hooksWithDb: (api) =>
    api
      .before("card", "create", async ({ data, db }) =>
        data.title === "look" ? { ...data, note: await census(db) } : data,
      )
      .before("card", "update", async ({ data, db, previous }) => {
        if (data.title !== "look") return { ...data, note: `was ${previous.points}` };
        await db.lane.update("1", { open: false }).catch(() => {});
        return { ...data, note: await census(db) };
      })
      .before("card", "delete", async ({ id, db }) => id === "2" && db.board.update("3", { owner: await census(db) })),
  validator: (api) =>
    api.validate("card", ({ record }) => ({ title: record.title === "bad" && record.points > 0 && "No." })),
  afterHook: (api) => api.after("card", "create", async ({ db }) => db.board.update("3", { owner: await census(db) })),
};

/** Mostly what succeeds, so that batches get long. */
const mostly = (usual: unknown[], rare: unknown[]) =>
  fc.oneof({ arbitrary: fc.constantFrom(...usual), weight: 30 }, { arbitrary: fc.constantFrom(...rare), weight: 2 });
const to = (type) => (id) => ({ data: id && { type, [/^L/.test(id) ? "lid" : "id"]: id } });

const cardId = mostly(["1", "2", "3", "4", "5", "6"], ["7", "9", "L0", "x"]);
const attributes = (points) => ({
  title: mostly(["a", "b", "look"], ["", "bad", "stop"]),
  code: mostly([null, undefined], ["c1", "c2", "new"]),
  points,
  extra: fc.constantFrom(null, { n: [1] }),
});
const relationships = fc.record({
  board: mostly(["1", "1", "4"], ["2", "99"]).map(to("board")),
  lane: mostly(["1", null], ["2", "99"]).map(to("lane")),
  parent: mostly([undefined], ["1", "8", "L0", null]).map((id) => (id === undefined ? id : to("card")(id))),
  watchers: mostly([undefined], [{ data: [{ type: "lane", id: "1" }] }]),
});

const add = fc.record({
  op: fc.constant("add"),
  data: fc.record({
    type: fc.constant("card"),
    id: mostly([undefined], ["40", "1"]),
    attributes: fc.record(attributes(mostly([0, 1, 2], [5, 6])), { requiredKeys: ["title"] }),
    relationships,
  }),
});
const update = fc
  .record({
    op: fc.constant("update"),
    id: cardId,
    attributes: fc.record(attributes(mostly([0, 2, { increment: 1 }], [5, { increment: -9 }])), { requiredKeys: [] }),
    relationships: fc.option(relationships, { nil: undefined, freq: 2 }),
    meta: mostly([undefined], [{ ifMatch: 1 }, { ifMatch: 2 }]),
  })
  .map(({ op, id, meta, ...members }) => ({ op, meta, data: { ...to("card")(id).data, ...members } }));
const remove = cardId.map((id) => ({ op: "remove", ref: to("card")(id).data }));

const operations = fc
  .array(
    fc.oneof(...[add, add, update, update, remove].map((kind) => fc.array(kind, { minLength: 1, maxLength: 5 }))),
    {
      minLength: 1,
      maxLength: 2,
    },
  )
  .map((groups) => {
    const all: any[] = JSON.parse(JSON.stringify(groups.flat()));
    const first = all.find(({ op }) => op === "add");
    if (first) first.data.lid = "L0";
    return all;
  });

const query = fc.constantFrom("", "", "?fields[card]=title,note", "?include=lane", "?include=board");

describe.each(storeKinds)("on %s", (kind) => {
  async function open(chosen: string[]) {
    const { store } = await openDatabase(kind, boards);
    const base = jsonapi(boards, { store, defaultAccess: "allow" });
    const db: any = base.caller();
    await db.$transaction(async ({ board, lane, card }) => {
      for (const owner of ["ada", "bo", "log", "ada"]) await board.create({ owner });
      for (const open of [true, false]) await lane.create({ open });
      for (const at of [1, 2, 3, 4, 5, 6, 7])
        await card.create({ title: "old", code: `c${at}`, board: at === 7 ? "2" : "1", parent: at === 6 ? "5" : null });
    });
    const select = { title: true, code: true, points: true, extra: true, note: true, version: true };
    const links = { board: { select: {} }, lane: { select: {} }, parent: { select: {} }, watchers: { select: {} } };
    const snapshot = async () => [
      await db.board.list(),
      await db.lane.list(),
      await db.card.list({ select: { ...select, ...links } }),
    ];
    return { ...http(chosen.reduce((api, name) => behaviours[name](api), base)), snapshot };
  }

  test(
    "a batch does what its operations do one at a time",
    async () => {
      const outcomes = new Set<number>();
      const agree = fc.asyncProperty(
        fc.subarray(Object.keys(behaviours), { maxLength: 3 }),
        operations,
        query,
        async (chosen, all, search) => {
          const asked = all.some(({ op }) => op !== "remove") ? search : "";
          const single = await open(chosen);
          const before = await single.snapshot();
          const results: any[] = [];
          let [errors, lid]: any[] = [];
          for (const [at, operation] of all.entries()) {
            const resolved = lid
              ? JSON.parse(JSON.stringify(operation).replaceAll('"lid":"L0"', `"id":"${lid}"`))
              : operation;
            const { status, body } = await single.atomic([resolved], operation.op === "remove" ? "" : asked);
            if (status >= 400) {
              errors = JSON.parse(JSON.stringify(body.errors).replaceAll("operations/0", `operations/${at}`));
              break;
            }
            results.push(body?.["atomic:results"][0] ?? {});
            if (operation.op === "add" && operation.data.lid) lid = results[at].data.id;
          }
          const after = errors ? before : await single.snapshot();

          const together = await open(chosen);
          const { status, body } = await together.atomic(all, asked);
          outcomes.add(status);
          expect(body?.errors ?? body?.["atomic:results"] ?? all.map(() => ({}))).toEqual(errors ?? results);
          expect(await together.snapshot()).toEqual(after);
        },
      );
      await fc.assert(agree, runs(kind === "mysql" ? 30 : 60));
      expect([...outcomes]).toEqual(expect.arrayContaining([200, 404, 409]));
    },
    2 * SLOW,
  );
});
