import { afterEach, describe, expect, test } from "bun:test";
import { JSONAPISerializers, JSONAPISource } from "@orbit/jsonapi";
import { RecordKeyMap, RecordSchema } from "@orbit/records";
import { Elysia } from "elysia";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import Kitsu from "kitsu";
import { openBlog } from "../support/blog.ts";
import { SLOW } from "../support/shared.ts";

const running: Elysia[] = [];
afterEach(() => Promise.all(running.splice(0).map((app) => app.stop(true))));

function serve(api): string {
  const app = new Elysia().use(api.plugin()).listen({ hostname: "127.0.0.1", port: 0 });
  running.push(app);
  return `http://127.0.0.1:${app.server?.port}`;
}

const inMemory = (...resources) =>
  jsonapi(schema(...(resources as [any])), { store: memoryStore(), defaultAccess: "allow" });
const idsOf = (records) => records.map(({ id }) => id);

describe("kitsu", () => {
  test(
    "reads with includes, fieldsets, filters, sorting and pages",
    async () => {
      const kitsu = new Kitsu({ baseURL: serve((await openBlog("memory")).api) });
      const list = async (params) => idsOf((await kitsu.get("posts", { params })).data);
      const { data } = await kitsu.get("posts/1", {
        params: { include: "author.group,comments.author", fields: { user: "name,group" } },
      });
      expect([data.title, data.views, data.author.data.group.data.name]).toEqual([
        "Hello",
        "9007199254740993",
        "Admins",
      ]);
      expect(data.comments.data.map(({ author }) => author.data.name)).toEqual(["Ada", "Brian"]);
      expect(await list({ filter: { title: "Hello", published: true }, sort: "-id" })).toEqual(["4", "1"]);
      expect(await list({ filter: { rating: { ge: 4 } } })).toEqual(["1"]);
      expect(await list({ filter: { id: [3, 2] } })).toEqual(["2", "3"]);
      expect(await list({ page: { limit: 2, offset: 1 } })).toEqual(["2", "3"]);
      const page = await kitsu.get("posts", { params: { page: { number: 2, size: 3 } } });
      expect([idsOf(page.data), page.meta]).toEqual([["4"], { count: 4, totalPages: 2 }]);
      expect(idsOf((await kitsu.get("users/1/posts")).data)).toEqual(["1", "2", "4"]);
    },
    SLOW,
  );

  // Kitsu sends the plural of a model's name as its type, as well as using it for the path.
  test(
    "writes with no options where types are plural",
    async () => {
      const authors = resource("authors").attr("name", t.String()).hasMany("books", "books");
      const books = resource("books")
        .attr("title", t.String())
        .attr("addedAt", t.DateTime(), { timestamp: "created" })
        .belongsTo("author", "authors", { optional: true });
      const kitsu = new Kitsu({ baseURL: serve(inMemory(authors, books)) });
      const author = (await kitsu.post("authors", { name: "Ines" })).data;
      const made = await kitsu.post("books", { title: "Tides", author: { data: { type: "authors", id: author.id } } });
      expect([made.status, made.data.id]).toEqual([201, "1"]);
      expect((await kitsu.patch("books", { id: "1", title: "Waves" })).data.title).toBe("Waves");
      expect((await kitsu.get("authors/1", { params: { include: "books" } })).data.books.data[0].title).toBe("Waves");
      await kitsu.patch("books", { id: "1", author: { data: null } });
      expect((await kitsu.get("authors/1/books")).data).toEqual([]);
      await kitsu.delete("books", "1");
      await expect(kitsu.get("books/1")).rejects.toMatchObject({ errors: [{ status: "404" }] });
      await expect(kitsu.post("books", {})).rejects.toMatchObject({
        errors: [{ source: { pointer: "/data/attributes/title" } }],
      });
    },
    SLOW,
  );

  test(
    "writes singular types when told not to make plurals, and given the path",
    async () => {
      const kitsu = new Kitsu({ baseURL: serve((await openBlog("memory")).api), pluralize: false });
      const body = {
        title: "New",
        author: { data: { type: "user", id: "4" } },
        tags: { data: [{ type: "tag", id: "bun" }] },
      };
      expect((await kitsu.request({ method: "POST", url: "posts", type: "post", body })).data.id).toBe("5");
      await kitsu.request({ method: "PATCH", url: "posts/5", type: "post", body: { id: "5", title: "Newer" } });
      const { data } = await kitsu.get("posts/5", { params: { include: "tags" } });
      expect([data.title, idsOf(data.tags.data)]).toEqual(["Newer", ["bun"]]);
      await kitsu.delete("posts", "5");
      expect(idsOf((await kitsu.get("posts")).data)).toEqual(["1", "2", "3", "4"]);
    },
    SLOW,
  );
});

describe("Orbit", () => {
  // Orbit makes its own ids, unless it is given a key map.
  function open() {
    const clientIds = { clientGenerated: true };
    const host = serve(
      inMemory(
        resource("musicBand")
          .id("uuid", clientIds)
          .attr("name", t.String())
          .attr("formedAt", t.Nullable(t.DateTime()))
          .hasMany("players", "player")
          .manyToMany("guestPlayers", "player", { inverse: false }),
        resource("player")
          .id("uuid", clientIds)
          .attr("firstName", t.String())
          .belongsTo("band", "musicBand", { optional: true }),
      ),
    );
    const players = { kind: "hasMany", type: "player" } as const;
    const models = {
      musicBand: {
        attributes: { name: { type: "string" }, formedAt: { type: "datetime" } },
        relationships: { players, guestPlayers: players },
      },
      player: {
        attributes: { firstName: { type: "string" } },
        relationships: { band: { kind: "hasOne", type: "musicBand" } },
      },
    } as const;
    const source: any = new JSONAPISource({ schema: new RecordSchema({ models }), host });
    const add = async (type, attributes, relationships?) => {
      const { id } = await source.update((change) => change.addRecord({ type, attributes, relationships }));
      return { type, id };
    };
    return { source, add };
  }
  const namesOf = (players) => players.map(({ attributes }) => attributes.firstName);

  test(
    "creates, reads, updates and deletes with no options",
    async () => {
      const { source, add } = open();
      const formedAt = new Date("1999-05-01T10:00:00Z");
      const band = await add("musicBand", { name: "Reeds", formedAt });
      await source.update((change) => change.replaceAttribute(band, "name", "Brass"));
      const found = await source.query((find) => find.findRecord(band));
      expect(found.attributes).toEqual({ name: "Brass", formedAt });
      await source.update((change) =>
        change.updateRecord({ ...found, attributes: { ...found.attributes, name: "Strings" } }),
      );
      expect((await source.query((find) => find.findRecord(band))).attributes.name).toBe("Strings");
      await source.update((change) => change.removeRecord(band));
      expect(await source.query((find) => find.findRecords("musicBand"))).toEqual([]);
    },
    SLOW,
  );

  test(
    "changes relationships, and queries with filters, sorting, pages and includes",
    async () => {
      const { source, add } = open();
      const band = await add("musicBand", { name: "Reeds" });
      const ana = await add("player", { firstName: "Ana" }, { band: { data: band } });
      const bo = await add("player", { firstName: "Bo" });
      const cy = await add("player", { firstName: "Cy" });
      const membersAfter = async (change) => {
        await source.update(change);
        return namesOf(await source.query((find) => find.findRelatedRecords(band, "players").sort("firstName")));
      };
      expect(await membersAfter((change) => change.addToRelatedRecords(band, "players", bo))).toEqual(["Ana", "Bo"]);
      expect(await membersAfter((change) => change.removeFromRelatedRecords(band, "players", ana))).toEqual(["Bo"]);
      expect(await membersAfter((change) => change.replaceRelatedRecords(band, "players", [ana, cy]))).toEqual([
        "Ana",
        "Cy",
      ]);
      expect(await membersAfter((change) => change.replaceRelatedRecord(cy, "band", null))).toEqual(["Ana"]);
      const players = async (refine) => namesOf(await source.query((find) => refine(find.findRecords("player"))));
      expect(await players((all) => all.filter({ attribute: "firstName", value: "Bo" }))).toEqual(["Bo"]);
      expect(await players((all) => all.filter({ relation: "band", record: band }))).toEqual(["Ana"]);
      expect(await players((all) => all.sort("-firstName").page({ offset: 1, limit: 2 }))).toEqual(["Bo", "Ana"]);
      expect(await source.query((find) => find.findRelatedRecord(bo, "band"))).toBeNull();
      const { transforms } = await source.query((find) => find.findRecord(ana), {
        include: ["band"],
        fullResponse: true,
      });
      expect(transforms[0].operations.map(({ record }) => record.id)).toEqual([ana.id, band.id]);
    },
    SLOW,
  );

  test(
    "reaches a relationship whose name has two words once told not to put dashes in paths",
    async () => {
      const { source: dashing, add } = open();
      const [band, ana] = [await add("musicBand", { name: "Reeds" }), await add("player", { firstName: "Ana" })];
      const source: any = new JSONAPISource({
        schema: dashing.schema,
        host: dashing.requestProcessor.urlBuilder.host,
        serializerSettingsFor: (kind) =>
          kind === JSONAPISerializers.ResourceFieldPath ? { serializationOptions: { inflectors: [] } } : undefined,
      });
      await source.update((change) => change.addToRelatedRecords(band, "guestPlayers", ana));
      expect(namesOf(await source.query((find) => find.findRelatedRecords(band, "guestPlayers")))).toEqual(["Ana"]);
    },
    SLOW,
  );

  test(
    "takes ids from the server when it has a key map",
    async () => {
      const blog = await openBlog("memory");
      const models = {
        user: { keys: { remoteId: {} }, attributes: { name: { type: "string" }, email: { type: "string" } } },
      };
      const source: any = new JSONAPISource({
        schema: new RecordSchema({ models }),
        keyMap: new RecordKeyMap(),
        host: serve(blog.api),
      });
      const { id, keys } = await source.update((change) =>
        change.addRecord({ type: "user", attributes: { name: "Eve", email: "eve@example.com" } }),
      );
      expect(keys).toEqual({ remoteId: "5" });
      await source.update((change) => change.replaceAttribute({ type: "user", id }, "name", "Eva"));
      expect((await blog.get("/users/5")).body.data.attributes.name).toBe("Eva");
    },
    SLOW,
  );
});
