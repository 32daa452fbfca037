import { beforeEach, describe, expect, test } from "bun:test";
import { resource, schema, t } from "elysia-jsonapi";
import * as fc from "fast-check";
import { failureOf, ids } from "../client/connect.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { openDepot, walk } from "./depot.ts";

const BIG = "9007199254740993";
const products = ["a_b", "a,b", "~1", "x/y z", "plain"];
const pairOf = ({ order, product }) => `${order.id} ${product.id}`;
const withParts = { select: { order: true, product: true } };

const label = fc.string({ unit: fc.constantFrom(..."_~,/ 012aA%.?#\\\"'+é😀"), maxLength: 5 });
const day = fc.date({ min: new Date("1000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
const readingParts = fc.record(
  {
    label,
    at: day,
    day: day.map((date) => new Date(date.toISOString().slice(0, 10))),
    serial: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    unit: fc.constantFrom("k_g", "a,b", "~1"),
    price: fc.integer().map((cents) => (cents / 100).toFixed(2)),
    valid: fc.boolean(),
  },
  { noNullPrototype: true },
);

describe.each(storeKinds)("composite ids on %s", (kind) => {
  let depot: any;
  let lines: any[];
  async function open(extend?) {
    depot = await openDepot(kind, extend);
    lines = await depot.api
      .caller()
      .$bypassPolicies()
      .$transaction(async ({ product, order, line }) => {
        const made = [];
        for (const id of products) await product.create({ id });
        for (const id of ["2", BIG]) {
          await order.create({ id });
          for (const [at, each] of products.entries())
            made.push(await line.create({ order: id, product: each, quantity: at % 2 }));
        }
        return made;
      });
  }
  beforeEach(() => open(), SLOW);

  test(
    "an id leads back to its record, whatever the parts hold",
    async () => {
      const { reading } = depot.client;
      const roundTrips = fc.asyncProperty(readingParts, label, async (parts, otherLabel) => {
        const one = await reading.create(parts);
        const other = await reading.create({ ...parts, label: `${otherLabel}!` });
        expect(await reading.update(one, { note: "seen" })).toEqual({
          type: "reading",
          id: one.id,
          ...parts,
          note: "seen",
        });
        expect((await reading.get(other.id)).note).toBeNull();
        const listed = await depot.get(`/readings?filter[id]=${encodeURIComponent(`${one.id},${other.id}`)}`);
        expect(listed.ids.toSorted()).toEqual([one.id, other.id].sort());
        expect(ids(await walk(reading, {}, 1))).toEqual(listed.ids);
        await reading.deleteMany({ where: { id: { in: listed.ids } } });
        expect((await reading.list()).data).toEqual([]);
      });
      const [sample] = await fc.sample(readingParts, { seed: 1, numRuns: 1 });
      await fc.assert(roundTrips, {
        seed: 8,
        numRuns: 20,
        endOnFailure: true,
        examples: [[{ ...sample, label: "" }, "_"]],
      });
    },
    SLOW,
  );

  test("links and linkage lead to the record", async () => {
    const { body } = await depot.get(`/orders/${BIG}?include=lines.product`);
    const linkage = (await depot.get(`/orders/${BIG}/relationships/lines`)).ids;
    expect(linkage.toSorted()).toEqual(ids(lines.slice(5)).sort());
    expect(ids(body.data.relationships.lines)).toEqual(linkage);
    for (const line of body.included.filter(({ type }) => type === "line")) {
      expect((await depot.get(line.links.self)).body.data.id).toBe(line.id);
      expect((await depot.get(`/orders/${BIG}/lines/${encodeURIComponent(line.id)}`)).status).toBe(200);
      const { links, data } = line.relationships.product;
      expect((await depot.get(links.related)).body.data.id).toBe(data.id);
    }
    expect((await depot.get(`/orders/2/lines/${encodeURIComponent(lines[5].id)}`)).status).toBe(404);
  });

  test("only the id as it was given out names a record", async () => {
    expect((await depot.get("/lines/2_plain")).status).toBe(200);
    for (const id of ["2", "2_", "02_plain", "2_plain_", "2_a_b", "2_a,b", "2_~", "x_plain", "%202_plain", "3_plain"])
      expect([id, (await depot.get(`/lines/${id}`)).status]).toEqual([id, 404]);
  });

  test("filters take whole ids, also through a relationship", async () => {
    const { line, order } = depot.client;
    const [first, , , , , , seventh] = ids(lines);
    const found = async (where) => ids(await line.list({ where })).sort();
    const rest = ids(lines).filter((id) => id !== first && id !== seventh);
    expect(await found({ id: seventh })).toEqual([seventh]);
    expect(await found({ id: { in: [first, seventh] } })).toEqual([first, seventh].sort());
    expect(await found({ id: { notin: [first, seventh] } })).toEqual(rest.sort());
    expect(await found({ id: { ne: first } })).toHaveLength(9);
    expect(await found({ id: { in: [] } })).toEqual([]);
    expect(ids(await order.list({ where: { lines: { some: { id: seventh } } } }))).toEqual([BIG]);
    expect((await depot.get(`/orders?filter[lines]=${first},${lines[1].id}`)).ids).toEqual(["2"]);
    for (const filter of ["[id][gt]=2_plain", "[id][contains]=2"])
      expect((await depot.get(`/lines?filter${filter}`)).status).toBe(400);
  });

  test("the id sorts by its parts, and breaks ties between cursor pages", async () => {
    const { line, order } = depot.client;
    const sorted = ["2", BIG].flatMap((id) => products.toSorted().map((product) => `${id} ${product}`));
    const walked = async (sort) => (await walk(line, { ...withParts, ...sort }, 3)).map(pairOf);
    expect(await walked({})).toEqual(sorted);
    expect(await walked({ sort: "-id" })).toEqual(sorted.toReversed());
    const isOne = (pair) => /a,b|x\/y/.test(pair);
    expect(await walked({ sort: "-quantity" })).toEqual([
      ...sorted.filter(isOne),
      ...sorted.filter((pair) => !isOne(pair)),
    ]);
    const { data } = await order.list({ select: { lines: { ...withParts, sort: "-id", limit: 1, count: true } } });
    expect(data.map((each) => [...each.lines.map(pairOf), each._count.lines])).toEqual([
      ["2 ~1", 5],
      [`${BIG} ~1`, 5],
    ]);
  });

  test("a create makes the id from the parts, which are unique and never change", async () => {
    const { line, order, product } = depot.client;
    await product.create({ id: "new" });
    const made = await order.createRelated(BIG, "lines", { product: "new", quantity: 7 });
    expect((await line.get(made.id)).quantity).toBe(7);
    expect((await failureOf(line.create({ order: BIG, product: "new" }))).codes).toEqual(["unique_violation"]);
    expect((await failureOf(line.create({ id: "2_new", order: "2", product: "new" }))).status).toBe(403);
    expect((await failureOf(line.update(made, { order: "2" }))).status).toBe(422);
    expect((await failureOf(order.link("2", "lines", [made]))).status).toBe(422);
    expect((await line.update(made, { order: BIG, quantity: 8 })).quantity).toBe(8);
    expect(pairOf(await line.get(made.id, withParts))).toBe(`${BIG} new`);
  });

  test("atomic operations refer to such records by id and by lid", async () => {
    const [made] = await depot.client.atomic((tx) => {
      const line = tx.line.create({ order: tx.order.create({ id: "5" }), product: "a_b" });
      tx.line.update(line, { quantity: 9 });
      tx.line.update(lines[2], { quantity: 9 });
      tx.line.delete(lines[3]);
      return [line];
    });
    expect((await depot.get("/lines?filter[quantity]=9")).ids).toEqual([lines[2].id, made.id]);
    expect((await failureOf(depot.client.line.get(lines[3].id))).status).toBe(404);
  });

  test("deletes take the right rows: in bulk, by cascade, and none that are required", async () => {
    expect((await depot.delete("/lines?filter[quantity]=1&filter[order]=2")).status).toBeLessThan(300);
    expect((await depot.get("/lines")).ids).toHaveLength(8);
    expect((await depot.delete("/products/plain")).error.code).toBe("still_referenced");
    await depot.client.order.delete(BIG);
    expect((await depot.get("/lines")).ids.sort()).toEqual(ids([lines[0], lines[2], lines[4]]).sort());
  });

  test("a key alone can be the id", async () => {
    const { invoice, order } = depot.client;
    const made = [await invoice.create({ order: "2" }), await invoice.create({ order: BIG })];
    expect(ids(await walk(invoice, { where: { id: { in: ids(made) } } }, 1))).toEqual(ids(made));
    expect((await invoice.get(made[1].id, { select: { order: true } })).order.id).toBe(BIG);
    await invoice.delete(made[0]);
    const { data } = await order.list({ select: { invoice: true } });
    expect(data.map((each) => each.invoice?.id)).toEqual([undefined, made[1].id]);
  });

  test("policies hide and guard them", async () => {
    const hidden = ids([lines[0], lines[6]]);
    await open((api) => api.policy("line", { read: { id: { notin: hidden } }, write: { order: { id: "2" } } }));
    const { line, order } = depot.client;
    expect(ids(await line.list()).sort()).toEqual(
      ids(lines)
        .filter((id) => !hidden.includes(id))
        .sort(),
    );
    expect((await order.get("2", { select: { lines: { count: "only" } } }))._count.lines).toBe(4);
    expect((await failureOf(line.get(hidden[1]))).status).toBe(404);
    expect((await failureOf(line.update(lines[5], { quantity: 3 }))).status).toBe(403);
    expect((await failureOf(line.deleteMany({ where: { quantity: 1 } }))).status).toBe(403);
    expect((await line.update(lines[1], { quantity: 3 })).quantity).toBe(3);
  });
});

describe("a composite id is refused at start-up", () => {
  const pair: any = resource("pair").attr("a", t.String()).attr("b", t.Integer());
  const other = resource("other").attr("code", t.String(), { unique: true });
  const part = 'cannot be made of "c"';
  test.each([
    ["of no part", [pair.id([])], "one or more different fields"],
    ["of one part twice", [pair.id(["a", "a"])], "one or more different fields"],
    ["of an unknown part", [pair.id(["a", "c"])], '"c", which is no attribute or belongsTo'],
    ["of a computed part", [pair.computed("c", t.String(), [], () => "").id(["a", "c"])], "no attribute or belongsTo"],
    ["of a nullable part", [pair.attr("c", t.Nullable(t.String())).id(["a", "c"])], part],
    ["of JSON", [pair.attr("c", t.Json()).id(["a", "c"])], part],
    ["of bytes", [pair.attr("c", t.Bytes()).id(["a", "c"])], part],
    ["of a secret", [pair.attr("c", t.String(), { writeOnly: true }).id(["a", "c"])], part],
    [
      "of a part that every write changes",
      [pair.attr("c", t.DateTime(), { timestamp: "updated" }).id(["a", "c"])],
      part,
    ],
    ["of a key to another column", [pair.belongsTo("c", "other", { references: "code" }).id(["a", "c"]), other], part],
    ["in a many-to-many", [pair.id(["a", "b"]).manyToMany("others", "other"), other], "as that of pair.others would"],
  ])("%s", (_, resources: any, message) => {
    expect(() => schema(...resources)).toThrow(message);
  });
});
