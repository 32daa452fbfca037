import { atomic, plain, scatter, type Workload } from "../workloads.ts";
import type { Dataset } from "./dataset.ts";

/** Reads come first: a database is written to only when its reads have been timed. */
export const workloadNames = ["one", "list", "include", "filter", "policy", "create", "update", "atomic"] as const;

export interface TrackInput {
  readonly type: "track";
  readonly id?: string;
  readonly attributes: Record<string, unknown>;
  readonly relationships?: Record<string, { data: { type: string; id: string } }>;
}

const page = (offset: number, limit: number): string => `page%5Boffset%5D=${offset}&page%5Blimit%5D=${limit}`;

export function workloadsFor({ tables }: Dataset): Workload<(typeof workloadNames)[number]>[] {
  const size = (table: string): number => tables[table]?.length ?? 0;
  const idIn = (table: string, n: number): string => String(1 + scatter(n, size(table)));
  const recorded = new Set(tables.Album?.map((album) => album.ArtistId));
  // Without punctuation, which each contender's filter syntax reads in its own way.
  const artists = (tables.Artist ?? [])
    .filter((artist) => recorded.has(artist.ArtistId) && /^[\w ]+$/.test(String(artist.Name)))
    .map((artist) => encodeURIComponent(String(artist.Name)));
  const representatives = [...new Set(tables.Customer?.map((customer) => String(customer.SupportRepId)))];

  const newTrack = (n: number): TrackInput => ({
    type: "track",
    attributes: {
      name: `Take ${n}`,
      composer: `Composer ${n % 97}`,
      milliseconds: n,
      bytes: n * 32,
      unitPrice: "1.29",
    },
    relationships: {
      album: { data: { type: "album", id: idIn("Album", n) } },
      genre: { data: { type: "genre", id: idIn("Genre", n) } },
      mediaType: { data: { type: "mediaType", id: idIn("MediaType", n) } },
    },
  });
  const changedTrack = (n: number): TrackInput => ({
    type: "track",
    id: idIn("Track", n),
    attributes: { name: `Remaster ${n}`, milliseconds: n },
  });
  const operations = (n: number) =>
    Array.from({ length: 100 }, (_, at) =>
      at < 80 ? { op: "add", data: newTrack(n * 100 + at) } : { op: "update", data: changedTrack(n * 100 + at) },
    );

  return [
    { name: "one", label: "One track", call: (n) => ({ path: `/tracks/${idIn("Track", n)}` }) },
    {
      name: "list",
      label: "50 tracks with a count",
      call: (n) => ({ path: `/tracks?${page(scatter(n, size("Track") - 50), 50)}` }),
    },
    {
      name: "include",
      label: "25 albums with `artist,tracks.genre`",
      call: (n) => ({ path: `/albums?include=artist,tracks.genre&${page(scatter(n, size("Album") - 25), 25)}` }),
    },
    {
      name: "filter",
      label: "Filter and sort through relationships",
      call: (n) => ({
        path: `/tracks?filter%5Balbum.artist.name%5D=${artists[scatter(n, artists.length)]}&sort=-album.title&${page(0, 25)}`,
      }),
    },
    {
      name: "policy",
      label: "25 invoices under a row policy",
      call: (n) => ({
        path: `/invoices?${page(scatter(n, 100), 25)}`,
        headers: { "x-employee": representatives[n % representatives.length] as string },
      }),
    },
    {
      name: "create",
      label: "Create a track",
      call: (n) => ({ method: "POST", path: "/tracks", headers: plain, body: { data: newTrack(n) } }),
    },
    {
      name: "update",
      label: "Update a track",
      call: (n) => ({
        method: "PATCH",
        path: `/tracks/${idIn("Track", n)}`,
        headers: plain,
        body: { data: changedTrack(n) },
      }),
    },
    {
      name: "atomic",
      label: "100 atomic operations (80 adds, 20 updates)",
      call: (n) => ({
        method: "POST",
        path: "/operations",
        headers: atomic,
        body: { "atomic:operations": operations(n) },
      }),
    },
  ];
}
