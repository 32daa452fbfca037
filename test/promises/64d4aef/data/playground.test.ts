import { describe, expect, test } from "bun:test";
import { newDatabase, playgroundMigration, providers, rawRows, startPlayground } from "../../machine.ts";
import { record } from "../http.ts";
import { frozen } from "../stores.ts";
import { remote } from "./history.ts";

const migrations = ["20261220061716_init", "20261220062647_artist_image", "20261220071916_playlist_version"];

test.each(["sqlite", "postgresql"] as const)("the migrations for %s have the recorded checksums", async (provider) => {
  const history = (await frozen(provider, "playground.sql")).split("\n");
  for (const name of migrations) {
    const checksum = Bun.SHA256.hash(await playgroundMigration(provider, name), "hex");
    expect(history.find((line) => line.includes(`'${name}'`))).toContain(`'${checksum}'`);
  }
});

describe.each(providers.filter((provider) => provider !== "mysql"))("on %s", (provider) => {
  test("the playground opens the release's database, and keeps its rows and its history", async () => {
    const DATABASE_URL = await newDatabase(provider, await frozen(provider, "playground.sql"));
    const history = () => rawRows(provider, DATABASE_URL, "_prisma_migrations");
    const released = await history();
    expect(released.map((row) => row.migration_name).sort()).toEqual(migrations);

    await using playground = await startPlayground({ DATABASE_URL });
    const send = remote(playground.origin);
    const token = await send("POST /demo/token", { sub: "employee:1" }, { "content-type": "application/json" });
    const authorization = `Bearer ${token.body.access_token}`;
    const expected = {
      artists: [["7", { name: "Três Faróis", imageUrl: null }]],
      "artists/7/albums": [["3", { title: "Low Water" }]],
      "albums/3/tracks": [["5", { name: "Ebb", milliseconds: 61_000, unitPrice: "1.25", composer: null }]],
      "tracks/5/genre": [["1", { name: "Harbour songs" }]],
      "tracks/5/media-type": [["1", { name: "Wax cylinder" }]],
      "tracks/5/playlists": [["1", { name: "Renamed", version: 2 }]],
      "employees/2/manager": [["1", { lastName: "Quill", birthDate: "1961-04-05T00:00:00.000Z" }]],
      "employees/2/customers": [["4", { email: "pia@example.com" }]],
      "customers/4/invoices": [["9", { invoiceDate: "2025-06-07T08:09:10.000Z", total: "2.50" }]],
      "invoices/9/lines": [["1", { unitPrice: "1.25", quantity: 2 }]],
    };
    for (const [path, records] of Object.entries(expected)) {
      const { data } = (await send(`GET /api/${path}`, undefined, { authorization })).body;
      const found = [data].flat().map(({ id, attributes }) => [id, attributes]);
      expect(found, path).toMatchObject(records);
    }

    const renamed = await send("PATCH /api/playlists/1", record("playlist", "1", { name: "A" }), { "if-match": '"2"' });
    expect(renamed.outcome).toBe("200");
    expect((await send("POST /api/playlists", record("playlist", undefined, { name: "New" }))).ids).toEqual(["2"]);
    expect(await history()).toEqual(expect.arrayContaining(released));
  }, 60_000);
});
