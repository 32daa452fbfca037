// The documents of both hand-written servers.
import { jsonapi, links } from "./protocol.ts";

/** SQLite gives a number, `pg` a string, and Prisma a `Decimal`. */
type Money = string | { toFixed(digits: number): string };

export interface Track {
  id: number;
  name: string;
  composer: string | null;
  milliseconds: number;
  bytes: number | null;
  unitPrice: Money;
  albumId: number | null;
  genreId: number | null;
  mediaTypeId: number;
}

export interface Album {
  id: number;
  title: string;
  artistId: number;
  tracks: Track[];
}

export interface Artist {
  id: number;
  name: string;
  imageUrl: string | null;
}

export interface Genre {
  id: number;
  name: string;
}

export interface Invoice {
  id: number;
  invoiceDate: Date | string;
  billingAddress: string | null;
  billingCity: string | null;
  billingState: string | null;
  billingCountry: string | null;
  billingPostalCode: string | null;
  total: Money;
  customerId: number;
}

export interface Page {
  offset: number;
  limit: number;
}

const money = (value: Money): string => (typeof value === "string" ? value : value.toFixed(2));

const identifier = (type: string, id: number | null) => (id === null ? null : { type, id: String(id) });

export function trackResource(track: Track) {
  const self = `/api/tracks/${track.id}`;
  return {
    type: "track",
    id: String(track.id),
    attributes: {
      name: track.name,
      composer: track.composer,
      milliseconds: track.milliseconds,
      bytes: track.bytes,
      unitPrice: money(track.unitPrice),
    },
    relationships: {
      album: { links: links(self, "album"), data: identifier("album", track.albumId) },
      genre: { links: links(self, "genre"), data: identifier("genre", track.genreId) },
      mediaType: { links: links(self, "mediaType"), data: identifier("mediaType", track.mediaTypeId) },
      playlists: { links: links(self, "playlists") },
      invoiceLines: { links: links(self, "invoiceLines") },
    },
    links: { self },
  };
}

export function albumResource({ id, title, artistId, tracks }: Album): object {
  const self = `/api/albums/${id}`;
  return {
    type: "album",
    id: String(id),
    attributes: { title },
    relationships: {
      artist: { links: links(self, "artist"), data: identifier("artist", artistId) },
      tracks: { links: links(self, "tracks"), data: tracks.map((track) => identifier("track", track.id)) },
    },
    links: { self },
  };
}

export function artistResource({ id, name, imageUrl }: Artist): object {
  const self = `/api/artists/${id}`;
  const relationships = { albums: { links: links(self, "albums") } };
  return { type: "artist", id: String(id), attributes: { name, imageUrl }, relationships, links: { self } };
}

export function genreResource({ id, name }: Genre): object {
  const self = `/api/genres/${id}`;
  const relationships = { tracks: { links: links(self, "tracks") } };
  return { type: "genre", id: String(id), attributes: { name }, relationships, links: { self } };
}

export function invoiceResource(invoice: Invoice): object {
  const self = `/api/invoices/${invoice.id}`;
  return {
    type: "invoice",
    id: String(invoice.id),
    attributes: {
      invoiceDate: new Date(invoice.invoiceDate).toISOString(),
      billingAddress: invoice.billingAddress,
      billingCity: invoice.billingCity,
      billingState: invoice.billingState,
      billingCountry: invoice.billingCountry,
      billingPostalCode: invoice.billingPostalCode,
      total: money(invoice.total),
    },
    relationships: {
      customer: { links: links(self, "customer"), data: identifier("customer", invoice.customerId) },
      lines: { links: links(self, "lines") },
    },
    links: { self },
  };
}

/** `base` is the URL up to its paging parameters, and ends in `?` or `&`. */
export function pageDocument(
  base: string,
  { offset, limit }: Page,
  count: number,
  data: object[],
  included?: object[],
): object {
  const at = (start: number): string => `${base}page%5Boffset%5D=${start}&page%5Blimit%5D=${limit}`;
  const totalPages = Math.ceil(count / limit);
  return {
    data,
    included,
    links: {
      self: at(offset),
      first: at(0),
      prev: offset > 0 ? at(Math.max(0, offset - limit)) : null,
      next: offset + limit < count ? at(offset + limit) : null,
      last: at(Math.max(0, totalPages - 1) * limit),
    },
    meta: { count, totalPages },
    jsonapi,
  };
}
