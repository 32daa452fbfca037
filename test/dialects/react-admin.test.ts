import { afterAll, beforeAll, expect, test } from "bun:test";
import { reactAdmin } from "elysia-jsonapi/dialects";
import provider from "ra-jsonapi-client";
import { serveMusic } from "./music.ts";

// The provider looks there for a token.
beforeAll(() => Object.assign(globalThis, { localStorage: { getItem: () => null } }));
afterAll(() => Reflect.deleteProperty(globalThis, "localStorage"));

async function open() {
  const music = await serveMusic(reactAdmin());
  const send = (provider.default ?? provider)(music.url);
  return { ...music, send: (type, params) => send(type, "albums", params) };
}

const summary = ({ data, total }) => [data.map(({ id }) => id), total];
const pagination = { page: 2, perPage: 2 };

test("lists with the right total, pages, sorts, filters and searches", async () => {
  const { send } = await open();
  const list = async (params) => summary(await send("GET_LIST", { pagination, ...params }));
  expect(await list({})).toEqual([["3", "4"], 45]);
  expect(await list({ sort: { field: "year", order: "DESC" }, filter: { artistId: "1" } })).toEqual([["41", "39"], 23]);
  expect(await list({ sort: { field: "artistId", order: "DESC" } })).toEqual([["6", "8"], 45]);
  expect(await list({ filter: { q: "album 4" }, pagination: { page: 1, perPage: 1 } })).toEqual([["4"], 10]);
});

test("follows references, and gets every record of many ids", async () => {
  const { send } = await open();
  expect((await send("GET_ONE", { id: "2" })).data).toMatchObject({ title: "Album 2", artistId: "2" });
  const ids = Array.from({ length: 40 }, (_, at) => String(at + 1));
  expect(summary(await send("GET_MANY", { ids }))).toEqual([ids, 40]);
  expect(summary(await send("GET_MANY_REFERENCE", { target: "artistId", id: "2", pagination }))).toEqual([
    ["6", "8"],
    22,
  ]);
});

test("more ids than the largest page give that page", async () => {
  const { url } = await open();
  const response = await fetch(`${url}/albums?filter[id]=${Array.from({ length: 1001 }, (_, at) => at + 1)}`);
  expect((await response.json()).data).toHaveLength(45);
});

test("creates, updates, deletes, and reads a validation error", async () => {
  const { send, stored, count } = await open();
  const { data } = await send("CREATE", { data: { title: "New", year: 2000, artistId: "2" } });
  expect((await stored(data.id)).artist).toMatchObject({ id: "2" });
  await send("UPDATE", { id: data.id, data: { ...data, title: "Newer", artistId: null } });
  expect(await stored(data.id)).toMatchObject({ title: "Newer", artist: null });
  await send("DELETE", { id: data.id });
  expect(await count()).toBe(45);
  await expect(send("CREATE", { data: { title: "", year: 1 } })).rejects.toMatchObject({ status: 422 });
});

test("saving what it fetched changes nothing", async () => {
  const { send, stored } = await open();
  const before = await stored();
  await send("UPDATE", { id: "1", data: (await send("GET_ONE", { id: "1" })).data });
  expect(await stored()).toEqual(before);
});
