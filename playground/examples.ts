import type { ExplorerExample } from "elysia-jsonapi/explorer";

interface Example {
  title: string;
  lesson: string;
  identity: string;
  query: { type: string; size?: number; [part: string]: unknown };
}

/** The explorer opens on the first. They name only what both the built-in catalogue and Chinook have. */
const queries: Example[] = [
  {
    title: "Albums and their longest tracks",
    lesson: "One call, one request. Untick a field, and it leaves the type, the URL, the SQL and the result.",
    identity: "anonymous",
    query: {
      type: "album",
      fields: ["title"],
      include: {
        artist: { fields: ["name"] },
        tracks: { fields: ["name", "milliseconds"], sort: "-milliseconds", limit: 2, count: true },
      },
      filters: [{ path: "tracks.genre.name", operator: "in", value: "Jazz, Rock" }],
      sort: ["title"],
      size: 3,
    },
  },
  {
    title: "Three levels deep",
    lesson: "Each to-many costs one SQL statement. Raise the page size, and their number stays the same.",
    identity: "anonymous",
    query: {
      type: "artist",
      fields: ["name"],
      include: {
        albums: {
          fields: ["title"],
          limit: 2,
          count: true,
          include: { tracks: { fields: ["name"], limit: 2, include: { genre: { fields: ["name"] } } } },
        },
      },
      sort: ["-albums.count"],
      size: 3,
    },
  },
  {
    title: "Edit playlists",
    lesson: "Anyone may write playlists. Turn on Live, and edit one in a second window to see the change arrive.",
    identity: "anonymous",
    query: {
      type: "playlist",
      fields: ["name", "version"],
      include: { tracks: { fields: [], count: "only" } },
      sort: ["-id"],
      size: 10,
    },
  },
  {
    title: "Only my invoices",
    lesson: "A row policy becomes part of the SQL. Switch to Employee to see every invoice, or to Anonymous for none.",
    identity: "customer",
    query: {
      type: "invoice",
      fields: ["invoiceDate", "total"],
      include: { customer: { fields: ["firstName", "lastName"] }, lines: { fields: [], count: "only" } },
      sort: ["-invoiceDate"],
    },
  },
  {
    title: "Revenue by country",
    lesson: "One statement, under the same policies. Switch to Customer, and only their own invoices count.",
    identity: "employee",
    query: { type: "invoice", fields: ["total"], summary: { by: "billingCountry", measure: "sum total" } },
  },
  {
    title: "Hidden fields",
    lesson: "A field policy hides birthDate and phone from customers, so the type has them as optional. Try Employee.",
    identity: "customer",
    query: { type: "employee", fields: ["firstName", "title", "birthDate", "phone"] },
  },
];

export const examples: ExplorerExample[] = queries.map(
  ({ identity, query: { type, size = 5, ...query }, ...text }) => ({
    ...text,
    address: `?${new URLSearchParams({ type, as: identity, size: String(size), query: JSON.stringify(query) })}`,
  }),
);
