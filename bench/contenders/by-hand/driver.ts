// The floor: SQL written by hand. The documents use every column of these tables.
import type { Database } from "../../databases.ts";
import type { Contender } from "../contender.ts";
import type { Album, Artist, Genre, Page, Track } from "./documents.ts";
import { routes, type Write } from "./routes.ts";
import { postgresDriver, type Statement, sqliteDriver } from "./statements.ts";

/** The names of the columns have passed the route's schema. */
function statementFor({ id, values }: Write): Statement {
  const columns = Object.keys(values).map((name) => `"${name}"`);
  const bound = Object.values(values);
  if (id === undefined)
    return [`INSERT INTO "Track" (${columns}) VALUES (${bound.map((_, at) => `$${at + 1}`)}) RETURNING *`, bound];
  const assignments = columns.map((column, at) => `${column} = $${at + 1}`);
  return [`UPDATE "Track" SET ${assignments} WHERE id = $${bound.length + 1} RETURNING *`, [...bound, id]];
}

export async function open(database: Database): Promise<Contender> {
  const driver = database.provider === "sqlite" ? sqliteDriver(database) : await postgresDriver(database);

  /** Reads a page of the table called `t`, and counts its rows. `from` binds this many `parameters`. */
  function pager(from: string, order: string, parameters = 0) {
    const rowsSql = `SELECT t.* FROM ${from} ORDER BY ${order} LIMIT $${parameters + 1} OFFSET $${parameters + 2}`;
    const countSql = `SELECT count(*) AS count FROM ${from}`;
    return async <Row>({ offset, limit }: Page, ...values: unknown[]): Promise<[Row[], number]> => {
      const [rows, [total]] = await Promise.all([
        driver.all<Row>(rowsSql, [...values, limit, offset]),
        driver.all<{ count: unknown }>(countSql, values),
      ]);
      return [rows, Number(total?.count)];
    };
  }

  function finder<Row>(table: string, column: string) {
    const text = `SELECT * FROM "${table}" WHERE "${column}" ${driver.inList} ORDER BY id`;
    return (ids: unknown[]) => driver.all<Row>(text, [driver.list([...new Set(ids)])]);
  }

  const albumPage = pager('"Album" t', "t.id");
  const artistPage = pager(
    '"Track" t JOIN "Album" a ON a.id = t."albumId" JOIN "Artist" r ON r.id = a."artistId" WHERE r.name = $1',
    "a.title DESC, t.id",
    1,
  );
  const invoicePage = pager(
    '"Invoice" t JOIN "Customer" c ON c.id = t."customerId" WHERE c."supportRepId" = $1',
    "t.id",
    1,
  );
  const artistsById = finder<Artist>("Artist", "id");
  const genresById = finder<Genre>("Genre", "id");
  const tracksByAlbum = finder<Track>("Track", "albumId");

  const app = routes({
    track: async (id) => (await driver.all<Track>('SELECT * FROM "Track" WHERE id = $1', [id]))[0],
    tracks: pager('"Track" t', "t.id"),
    tracksOfArtist: (name, page) => artistPage(page, name),
    async albums(page) {
      const [albums, count] = await albumPage<Album>(page);
      const [artists, tracks] = await Promise.all([
        artistsById(albums.map((album) => album.artistId)),
        tracksByAlbum(albums.map((album) => album.id)),
      ]);
      const byAlbum = Map.groupBy(tracks, (track) => track.albumId);
      for (const album of albums) album.tracks = byAlbum.get(album.id) ?? [];
      return { albums, artists, genres: await genresById(tracks.map((track) => track.genreId)), count };
    },
    invoices: (employeeId, page) => invoicePage(page, employeeId),
    write: async (write) => (await driver.all<Track>(...statementFor(write)))[0] as Track,
    writeAll: (writes) => driver.transaction(writes.map(statementFor)),
  });
  return { app, close: driver.close };
}
