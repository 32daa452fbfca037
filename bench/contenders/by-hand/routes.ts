// The routes of both hand-written servers. They differ only in their `Queries`.
import { type AnyElysia, Elysia, type Static, t } from "elysia";
import {
  type Album,
  type Artist,
  albumResource,
  artistResource,
  type Genre,
  genreResource,
  type Invoice,
  invoiceResource,
  type Page,
  pageDocument,
  type Track,
  trackResource,
} from "./documents.ts";
import { about, id, refuse, respond, respondToOperations, toOne } from "./protocol.ts";

export type NewTrack = Omit<Track, "id" | "unitPrice"> & { unitPrice: string };

export type TrackChanges = Partial<Static<typeof attributes>>;

export type Write = { id?: undefined; values: NewTrack } | { id: number; values: TrackChanges };

export interface Queries {
  track(id: number): Promise<Track | null | undefined>;
  tracks(page: Page): Promise<[Track[], count: number]>;
  /** By the album's title, descending. */
  tracksOfArtist(name: string, page: Page): Promise<[Track[], count: number]>;
  albums(page: Page): Promise<{ albums: Album[]; artists: Artist[]; genres: Genre[]; count: number }>;
  /** Those of the customers whom the employee supports. */
  invoices(employeeId: number, page: Page): Promise<[Invoice[], count: number]>;
  write(write: Write): Promise<Track>;
  /** In order, in one transaction. */
  writeAll(writes: Write[]): Promise<Track[]>;
}

const natural = t.Number({ minimum: 0, maximum: 2 ** 31 - 1, multipleOf: 1 });

const attributes = t.Object({
  name: t.String({ minLength: 1, maxLength: 200 }),
  composer: t.Nullable(t.String({ maxLength: 220 })),
  milliseconds: natural,
  bytes: t.Nullable(natural),
  unitPrice: t.String({ pattern: "^\\d{1,8}(\\.\\d{1,2})?$" }),
});
const newTrack = t.Object({
  type: t.Literal("track"),
  attributes,
  relationships: t.Object({ album: toOne("album"), genre: toOne("genre"), mediaType: toOne("mediaType") }),
});
const changedTrack = t.Object({
  type: t.Literal("track"),
  id,
  attributes: t.Partial(attributes, { minProperties: 1 }),
});
const operation = t.Union([
  t.Object({ op: t.Literal("add"), data: newTrack }),
  t.Object({ op: t.Literal("update"), data: changedTrack }),
]);

// Patterns, since Elysia's coercing number types cost several times as much.
const paging = {
  "page[offset]": t.Optional(t.String({ pattern: "^\\d{1,9}$" })),
  "page[limit]": t.Optional(t.String({ pattern: "^([1-9]\\d{0,2}|1000)$" })),
};

const pageOf = (query: { "page[offset]"?: string; "page[limit]"?: string }): Page => ({
  offset: Number(query["page[offset]"] ?? 0),
  limit: Number(query["page[limit]"] ?? 30),
});

const creation = ({ attributes, relationships }: Static<typeof newTrack>): Write => ({
  values: {
    ...attributes,
    albumId: Number(relationships.album.data.id),
    genreId: Number(relationships.genre.data.id),
    mediaTypeId: Number(relationships.mediaType.data.id),
  },
});

const change = ({ id, attributes }: Static<typeof changedTrack>): Write => ({ id: Number(id), values: attributes });

export const routes = (queries: Queries): AnyElysia =>
  new Elysia({ prefix: "/api" })
    .get(
      "/tracks/:id",
      async ({ params }) => {
        const track = await queries.track(Number(params.id));
        if (!track) return refuse(404, "Not found");
        const data = trackResource(track);
        return respond(about(data));
      },
      { params: t.Object({ id }) },
    )
    .get(
      "/tracks",
      async ({ query }) => {
        const page = pageOf(query);
        const artist = query["filter[album.artist.name]"];
        if ((artist === undefined) !== (query.sort === undefined)) return refuse(400, "Filter and sort go together");
        const [tracks, count] = await (artist === undefined
          ? queries.tracks(page)
          : queries.tracksOfArtist(artist, page));
        const search =
          artist === undefined ? "" : `filter%5Balbum.artist.name%5D=${encodeURIComponent(artist)}&sort=${query.sort}&`;
        return respond(pageDocument(`/api/tracks?${search}`, page, count, tracks.map(trackResource)));
      },
      {
        query: t.Object({
          ...paging,
          "filter[album.artist.name]": t.Optional(t.String()),
          sort: t.Optional(t.Literal("-album.title")),
        }),
      },
    )
    .get(
      "/albums",
      async ({ query }) => {
        const page = pageOf(query);
        const { albums, artists, genres, count } = await queries.albums(page);
        const included = [
          ...artists.map(artistResource),
          ...albums.flatMap((album) => album.tracks.map(trackResource)),
          ...genres.map(genreResource),
        ];
        return respond(
          pageDocument(`/api/albums?include=${query.include}&`, page, count, albums.map(albumResource), included),
        );
      },
      { query: t.Object({ ...paging, include: t.Literal("artist,tracks.genre") }) },
    )
    .get(
      "/invoices",
      async ({ query, headers }) => {
        const page = pageOf(query);
        const [invoices, count] = await queries.invoices(Number(headers["x-employee"]), page);
        return respond(pageDocument("/api/invoices?", page, count, invoices.map(invoiceResource)));
      },
      { query: t.Object(paging), headers: t.Object({ "x-employee": id }) },
    )
    .post(
      "/tracks",
      async ({ body }) => {
        const data = trackResource(await queries.write(creation(body.data)));
        return respond(about(data), 201, { location: data.links.self });
      },
      { parse: "json", body: t.Object({ data: newTrack }) },
    )
    .patch(
      "/tracks/:id",
      async ({ params, body }) =>
        params.id === body.data.id
          ? respond(about(trackResource(await queries.write(change(body.data)))))
          : refuse(409, "The ids differ"),
      { parse: "json", body: t.Object({ data: changedTrack }) },
    )
    .post(
      "/operations",
      async ({ body }) => {
        const writes = body["atomic:operations"].map(({ op, data }) => (op === "add" ? creation(data) : change(data)));
        const results = (await queries.writeAll(writes)).map((track) => ({ data: trackResource(track) }));
        return respondToOperations(results);
      },
      { parse: "json", body: t.Object({ "atomic:operations": t.Array(operation, { maxItems: 1000 }) }) },
    );
