import { afterEach } from "bun:test";
import { Elysia } from "elysia";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";

const running: Elysia[] = [];
afterEach(() => Promise.all(running.splice(0).map((app) => app.stop(true))));

const resources = schema(
  resource("artist").attr("name", t.String()).hasMany("albums", "album"),
  resource("album")
    .attr("title", t.String({ minLength: 1 }))
    .attr("year", t.Integer())
    .attr("addedAt", t.DateTime(), { timestamp: "created" })
    .belongsTo("artist", "artist", { optional: true })
    .hasMany("tracks", "track")
    .manyToMany("genres", "genre"),
  resource("track").attr("name", t.String()).belongsTo("album", "album", { optional: true }),
  resource("genre").attr("name", t.String()),
);

/** 45 albums, of the years from 1951. The first has two tracks and a genre, and the odd ones are by the first artist. */
export async function serveMusic(plugin?) {
  const plain = jsonapi(resources, { store: memoryStore(), defaultAccess: "allow" });
  const api: typeof plain = plugin ? plain.use(plugin) : plain;
  const db = api.caller();
  await db.artist.createMany([{ name: "Ines" }, { name: "Otto" }]);
  await db.genre.create({ name: "Fado" });
  await db.album.createMany(
    Array.from({ length: 45 }, (_, at) => ({
      title: `Album ${at + 1}`,
      year: 1951 + at,
      artist: String((at % 2) + 1),
    })),
  );
  await db.album.update("1", { genres: ["1"] });
  await db.track.createMany(["Dawn", "Dusk"].map((name) => ({ name, album: "1" })));
  const app = new Elysia()
    .use(api.plugin({ baseUrl: () => `http://127.0.0.1:${app.server?.port}` }))
    .listen({ hostname: "127.0.0.1", port: 0 });
  running.push(app);
  const id = { select: {} } as const;
  const select = { "*": true, artist: id, tracks: id, genres: id } as const;
  return {
    api,
    url: `http://127.0.0.1:${app.server?.port}`,
    stored: (album = "1") => db.album.get(album, { select }),
    count: async () => (await db.album.list()).meta.count,
  };
}
