import { describe, expect, test } from "bun:test";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Attribute, Collection, Model } from "@datx/core";
import { config, getResponseRawData, jsonapiCollection, jsonapiModel } from "@datx/jsonapi";
import Devour from "devour-client";
import { definePlugin } from "elysia-jsonapi";
import { railsClients } from "elysia-jsonapi/dialects";
import Kitsu from "kitsu";
import { attr, belongsTo, hasMany, SpraypaintBase } from "spraypaint";
import { SLOW } from "../support/shared.ts";
import { serveMusic } from "./music.ts";

const idsOf = (records) => records.map(({ id }) => id);

describe("devour", () => {
  async function open(plugin) {
    const music = await serveMusic(plugin);
    const devour = new Devour({ apiUrl: music.url, logger: false });
    const [one, many] = ["hasOne", "hasMany"].map((jsonApi) => (type) => ({ jsonApi, type }));
    devour.define("album", { title: "", year: 0, artist: one("artist"), tracks: many("track"), genres: many("genre") });
    for (const type of ["artist", "track", "genre"]) devour.define(type, { name: "" });
    return { ...music, devour };
  }

  test("lists, pages, sorts, filters and includes", async () => {
    const { devour } = await open(railsClients());
    const page = await devour.findAll("album", { page: { number: 2, size: 2 }, sort: "-year", filter: { artist: 1 } });
    expect([idsOf(page.data), page.meta.count]).toEqual([["41", "39"], 23]);
    const { data } = await devour.find("album", "1", { include: "artist,tracks" });
    expect([data.artist.name, data.tracks.map(({ name }) => name)]).toEqual(["Ines", ["Dawn", "Dusk"]]);
  });

  test("creates, updates, deletes, and reads a validation error", async () => {
    const { devour, stored, count } = await open(railsClients());
    const { data } = await devour.create("album", { title: "New", year: 2000, artist: { id: "2" } });
    await devour.update("album", { id: data.id, title: "Newer", tracks: [{ id: "2" }] });
    expect(await stored(data.id)).toMatchObject({ title: "Newer", artist: { id: "2" }, tracks: [{ id: "2" }] });
    await devour.destroy("album", data.id);
    expect(await count()).toBe(45);
    await expect(devour.create("album", { title: "", year: 1 })).rejects.toHaveProperty("title.detail");
  });

  test("saving what it fetched changes nothing", async () => {
    const { devour, stored } = await open(railsClients());
    const before = await stored();
    for (const options of [{}, { include: "artist" }, { include: "tracks,genres" }]) {
      await devour.update("album", (await devour.find("album", "1", options)).data);
      expect(await stored()).toEqual(before);
    }
  });

  test("without linkage, it unlinks what it did not see", async () => {
    const { devour, stored } = await open(definePlugin((api) => api.options({ pluralTypes: true })));
    await devour.update("album", (await devour.find("album", "1")).data);
    expect((await stored()).tracks).toEqual([]);
  });
});

describe("spraypaint", () => {
  async function open() {
    const music = await serveMusic(railsClients());
    const Base = SpraypaintBase.extend({ static: { baseUrl: music.url, apiNamespace: "" } });
    const model = (type, attrs): any => Base.extend({ static: { jsonapiType: type, endpoint: `/${type}s` }, attrs });
    const [Artist] = ["artist", "track", "genre"].map((type) => model(type, { name: attr() }));
    const links = { artist: belongsTo("artist"), tracks: hasMany("track"), genres: hasMany("genre") };
    return { ...music, Artist, Album: model("album", { title: attr(), year: attr(), ...links }) };
  }

  test("lists with a total, pages, sorts, filters and includes", async () => {
    const { Album } = await open();
    const page = await Album.where({ year: { gte: 1990 } })
      .order({ year: "desc" })
      .per(2)
      .page(2)
      .stats({ total: "count" })
      .all();
    expect([idsOf(page.data), page.meta.stats.total.count]).toEqual([["43", "42"], 6]);
    expect(idsOf((await Album.where({ title: { suffix: "M 7" }, year: { not_eq: 1 } }).all()).data)).toEqual(["7"]);
    const { data } = await Album.includes(["artist", "tracks"]).find("1");
    expect([data.artist.name, idsOf(data.tracks)]).toEqual(["Ines", ["1", "2"]]);
  });

  test("creates, updates, deletes, and reads a validation error", async () => {
    const { Album, stored, count } = await open();
    const album = new Album({ title: "New", year: 2000 });
    expect(await album.save()).toBe(true);
    album.title = "Newer";
    await album.save();
    expect((await stored(album.id)).title).toBe("Newer");
    album.title = "";
    expect([await album.save(), album.errors.title.attribute]).toEqual([false, "title"]);
    await album.destroy();
    expect(await count()).toBe(45);
  });

  test("saving what it fetched changes nothing, and neither does sideposting", async () => {
    const { Album, stored } = await open();
    const before = await stored();
    const { data } = await Album.includes("tracks").find("1");
    expect(await data.save()).toBe(true);
    data.tracks[0].isMarkedForDisassociation = true;
    expect(await data.save({ with: "tracks" }).catch(() => false)).toBe(false);
    expect(await stored()).toEqual(before);
  });
});

describe("datx", () => {
  async function open() {
    const music = await serveMusic(railsClients());
    config.baseUrl = `${music.url}/`;
    config.fetchReference = fetch;
    const model = (type, fields): any => {
      const made = Object.assign(class extends jsonapiModel(Model) {}, { type, endpoint: `${type}s` });
      for (const [name, options] of Object.entries(fields)) Attribute(options as any)(made.prototype, name);
      return made;
    };
    const links = { artist: { toOne: "artist" }, tracks: { toMany: "track" }, genres: { toMany: "genre" } };
    const Album = model("album", { title: {}, year: {}, ...links });
    const types = [Album, ...["artist", "track", "genre"].map((type) => model(type, { name: {} }))];
    const Store = Object.assign(class extends jsonapiCollection(Collection) {}, { types });
    return { ...music, Album, store: new Store() as any };
  }

  test("lists, pages, sorts, filters and includes", async () => {
    const { store, Album } = await open();
    const ids = ({ data }) => data.map(({ meta }) => meta.id);
    const custom = [{ key: "page[size]", value: "2" }];
    const first = await store.getMany(Album, { queryParams: { filter: { artist: "1" }, sort: "-year", custom } });
    expect([ids(first), first.meta.count, ids(await first.next())]).toEqual([["45", "43"], 23, ["41", "39"]]);
    const { data } = await store.getOne(Album, "1", { queryParams: { include: ["artist", "tracks"] } });
    expect([data.artist.name, data.tracks.map(({ name }) => name)]).toEqual(["Ines", ["Dawn", "Dusk"]]);
  });

  test("creates, updates, deletes, and reads a validation error", async () => {
    const { store, Album, stored, count } = await open();
    const album = await store.add({ title: "New", year: 2000 }, Album).save();
    album.title = "Newer";
    await album.save();
    expect((await stored("46")).title).toBe("Newer");
    album.title = "";
    const failure = await album.save().catch((response) => response);
    expect(getResponseRawData(failure).errors[0].source.pointer).toBe("/data/attributes/title");
    await album.destroy();
    expect(await count()).toBe(45);
  });

  test("saving what it fetched changes nothing", async () => {
    const { store, Album, stored } = await open();
    const before = await stored();
    await (await store.getOne(Album, "1")).data.save();
    expect(await stored()).toEqual(before);
  });
});

describe("WarpDrive", () => {
  let loading: Promise<any> | undefined;
  async function load() {
    const outdir = mkdtempSync(join(tmpdir(), "warp-drive-"));
    await Bun.build({ entrypoints: [join(import.meta.dir, "warp-drive.ts")], conditions: ["unpkg"], outdir });
    return import(join(outdir, "warp-drive.js")).finally(() => rmSync(outdir, { recursive: true }));
  }

  async function open() {
    loading ??= load();
    const [music, warp] = [await serveMusic(railsClients()), await loading];
    warp.setBuildURLConfig({ host: music.url, namespace: "" });
    const store = new warp.MusicStore();
    const request = async (options) => (await store.request(options)).content;
    const save = (options, record) => {
      options.headers.set("content-type", "application/vnd.api+json");
      const body = JSON.stringify(warp.serializeResources(store.cache, warp.recordIdentifierFor(record)));
      return request({ ...options, body });
    };
    return { ...music, warp, store, request, save };
  }

  test(
    "lists, pages, sorts, filters and includes",
    async () => {
      const { warp, request } = await open();
      const page = await request(warp.query("album", { "filter[artist]": 1, sort: "-year", "page[size]": 2 }));
      expect([idsOf(page.data), page.meta.count, idsOf((await page.next()).data)]).toEqual([
        ["45", "43"],
        23,
        ["41", "39"],
      ]);
      const { data } = await request(warp.findRecord("album", "1", { include: ["artist", "tracks"] }));
      expect([data.artist.name, data.tracks.map(({ name }) => name)]).toEqual(["Ines", ["Dawn", "Dusk"]]);
    },
    SLOW,
  );

  test("creates, updates, deletes, and reads a validation error", async () => {
    const { warp, store, request, save, stored, count } = await open();
    const album = store.createRecord("album", { title: "New", year: 2000 });
    await save(warp.createRecord(album), album);
    const retitle = (title) => {
      store.cache.setAttr(warp.recordIdentifierFor(album), "title", title);
      return save(warp.updateRecord(album, { patch: true }), album);
    };
    await retitle("Newer");
    expect((await stored("46")).title).toBe("Newer");
    await expect(retitle("")).rejects.toMatchObject({ errors: [{ source: { pointer: "/data/attributes/title" } }] });
    await request(warp.deleteRecord(album));
    expect(await count()).toBe(45);
  });

  test("saving what it fetched changes nothing", async () => {
    const { warp, request, save, stored } = await open();
    const before = await stored();
    const { data } = await request(warp.findRecord("album", "1"));
    await save(warp.updateRecord(data, { patch: true }), data);
    expect(await stored()).toEqual(before);
  });
});

test("kitsu writes singular types with no options, and saving what it fetched changes nothing", async () => {
  const { url, stored } = await serveMusic(railsClients());
  const kitsu = new Kitsu({ baseURL: url });
  const before = await stored();
  await kitsu.patch("albums", (await kitsu.get("albums/1")).data);
  expect(await stored()).toEqual(before);
  const { data } = await kitsu.post("albums", {
    title: "New",
    year: 1,
    artist: { data: { type: "artists", id: "2" } },
  });
  expect((await stored(data.id)).artist).toMatchObject({ id: "2" });
});
