import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { creating, visit } from "../access/scenario.ts";

async function open(compute, extend = (api) => api) {
  const shapes = schema(
    resource("shelf").hasMany("books", "book"),
    resource("book")
      .attr("title", t.String())
      .attr("cost", t.Integer())
      .computed("price", t.Integer(), ["cost"], compute)
      .belongsTo("shelf", "shelf"),
  );
  const api = jsonapi(shapes, { store: memoryStore(), defaultAccess: "allow", logError: () => {} });
  const db = api.caller();
  for (const _id of [1, 2]) await db.shelf.create({});
  for (const [at, shelf] of ["1", "1", "2"].entries())
    await db.book.create({ title: "Untitled", cost: at + 1, shelf }, { select: {} });
  return visit(extend(api), () => db.book.list({ select: { cost: true } }));
}

const prices = (records) => records.map(({ attributes }) => attributes.price);

function batched() {
  const batches: unknown[] = [];
  const batch = async (books) => {
    batches.push(books);
    return books.map(({ cost }) => cost * 10);
  };
  return { batches, compute: { batch } };
}

describe("a computed attribute", () => {
  test("may be asynchronous, and each value stays with its record", async () => {
    const server = await open(({ cost }) => Bun.sleep(6 - 2 * cost).then(() => cost * 10));
    expect(prices((await server.get("/books")).body.data)).toEqual([10, 20, 30]);
    const { body } = await server.post("/shelves/2/books", creating("book", { title: "New", cost: 7 }));
    expect(body.data.attributes.price).toBe(70);
  });

  test("is batched once for a page or an include, with its declared inputs alone", async () => {
    const { batches, compute } = batched();
    const server = await open(compute);
    expect(prices((await server.get("/books?sort=-cost&page[size]=2")).body.data)).toEqual([30, 20]);
    expect(prices((await server.get("/shelves?include=books&fields[book]=price")).body.included)).toEqual([10, 20, 30]);
    const inputs = (...costs) => costs.map((cost) => ({ id: String(cost), cost }));
    expect(batches).toEqual([inputs(3, 2), inputs(1, 2, 3)]);
  });

  test("is not worked out unless it is shown", async () => {
    const { batches, compute } = batched();
    const server = await open(compute, (api) => api.policy("book", { fields: { cost: { read: { id: "2" } } } }));
    for (const path of [
      "/books?fields[book]=title",
      "/books?filter[id]=9",
      "/books/1",
      "/shelves/1/relationships/books",
    ])
      await server.accepts(`GET ${path}`);
    expect(prices((await server.get("/books")).body.data)).toEqual([undefined, 20, undefined]);
    expect(batches).toEqual([[{ id: "2", cost: 2 }]]);
  });

  test("that fails undoes the write whose answer needed it", async () => {
    const server = await open(() => Promise.reject(new Error("No prices today")));
    await server.refuses("500 internal_error", ["POST /shelves/2/books", creating("book", { title: "New", cost: 7 })]);
  });

  test("whose batch has too few values is a 500, not a wrong answer", async () => {
    await (await open({ batch: () => [10] })).refuses("500 internal_error", "GET /books");
  });
});
