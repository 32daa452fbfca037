// What the release was asked to do. The files in the folders beside this one are what it then had stored.

import { jsonapi } from "elysia-jsonapi";
import { oauth } from "elysia-jsonapi/oauth";
import type { Store } from "elysia-jsonapi/store";
import { type Answer, atomic, many, one, record, type Send, sender, serve } from "../http.ts";
import { press } from "../resources.ts";

/** So that no key expires. */
const seconds = 900 * 365 * 86_400;

/** Its keys belong to the caller that the option `scope` names. */
export const scopedApi = (store: Store) =>
  jsonapi(press, {
    store,
    defaultAccess: "allow",
    context: ({ headers }) => ({ user: headers["x-user"] }),
    idempotency: { scope: ({ user }) => user, seconds },
  })
    .sort("article", "popular", ["-views", "title"])
    .action("article", "weigh", { on: "item", files: { scan: {} } }, async ({ id, files, db }) => {
      await db.logEntry.create({ text: `Article ${id} weighs ${files.scan.size}` });
    });

/** Its keys belong to the token's subject. */
const tokenApi = (store: Store) =>
  jsonapi(press, {
    store,
    defaultAccess: "allow",
    auth: oauth({ verify: (subject) => ({ subject, claims: { sub: subject } }) }),
    idempotency: { seconds },
  });

export const pressAt = (store: Store): Send => serve(scopedApi(store), { prefix: "/api" });

export const UUID = "0a1b2c3d-0000-4000-8000-00000000abcd";

/** Samples 1 to 4, as they were sent and as they come back. */
export const samples = [
  {
    text: 'O\'Neil "said" \\ água 🦉\nnext',
    whole: 2147483647,
    real: 0.1,
    flag: true,
    paper: "gloss",
    side: "left",
    minutes: 15,
    instant: "2024-02-29T23:59:58.123Z",
    day: "2024-02-29",
    big: "9223372036854775807",
    money: "123456789.120",
    ratio: "1.5",
    key: UUID,
    bytes: "AAH+/w==",
    json: { a: [1, 2.5, null, { b: "é'\"" }], when: "2024-01-01T00:00:00Z" },
    nested: { at: "2001-02-03T04:05:06.007Z", on: "2001-02-03", big: "9007199254740993", cost: "1.5" },
    counts: { x: 1 },
    words: ["a,b", "ü"],
    pair: [7, "1999-12-31T23:59:59.999Z"],
    either: "12",
  },
  {
    text: "",
    whole: -2147483648,
    real: -1.5e30,
    flag: false,
    paper: "matt",
    side: "right",
    minutes: 30,
    instant: "1969-07-20T20:17:40.000Z",
    day: "1900-01-01",
    big: "-9223372036854775808",
    money: "-0.001",
    ratio: "0.000001",
    key: "00000000-0000-0000-0000-000000000000",
    bytes: "",
    json: {},
    nested: null,
    counts: {},
    words: [],
    pair: null,
    either: 12,
  },
  { text: "null", whole: 0, real: 3, instant: "2030-01-01T00:00:00.000Z", big: "0", money: "5.000", ratio: "100" },
  {},
];

export const slot = {
  room: "a_b,c~d/é f",
  day: "2024-03-01",
  at: "2024-03-01T09:30:00.250Z",
  price: "9.90",
  serial: "9007199254740993",
  seat: -4,
  open: true,
  wing: "west",
  key: UUID,
};

/** The requests that had an `Idempotency-Key`, by that key. */
export function keyedRequests(store: Store): Record<string, () => Promise<Answer>> {
  const send = pressAt(store);
  const as = (key: string) => ({ "x-user": "zoë", "idempotency-key": key });
  const kept = record("article", undefined, { title: "Kept é" }, { author: one("writer", "2") });
  const form = new FormData();
  form.set("scan", new File(["12345"], "scan.txt"));
  return {
    create: () => send("POST /api/articles?include=author&fields[writer]=name", kept, as("create")),
    update: () => send("PATCH /api/articles/4", record("article", "4", { views: 20 }), as('"update"')),
    delete: () => send("DELETE /api/tags/gone", undefined, as("delete")),
    atomic: () => send("POST /api/operations", atomic({ op: "add", ...one("tag", "atomic") }), as("atomic")),
    upload: () => send("POST /api/articles/1/weigh", form, as("upload")),
    token: () =>
      serve(tokenApi(store))("POST /tags", one("tag", "token"), {
        authorization: "Bearer ada",
        "idempotency-key": "token",
      }),
  };
}

async function succeeded(request: Promise<Answer>): Promise<Answer> {
  const answer = await request;
  if (answer.status >= 300) throw new Error(JSON.stringify(answer.body));
  return answer;
}

/** Every write without a key, by each way in: a create, an update, a relationship route, an atomic request and `db`. */
export async function write(store: Store): Promise<void> {
  const send: Send = (...args) => succeeded(pressAt(store)(...args));
  const create = (path: string, type: string, attributes: object, links?: object, id?: string) =>
    send(`POST /api/${path}`, record(type, id, attributes, links));
  const [ada, bo] = [one("writer", "1"), one("writer", "2")];
  await create("people", "writer", { name: "Ada", email: "ada@example.com", password: "x", home_town: "London" });
  await create("people", "writer", { name: "Bo", email: "bo@example.com" }, { mentor: ada });
  await send("POST /api/people/2/relationships/follows", many("writer", "1"));
  await create("profiles", "profile", {}, { writer: ada }, UUID.toUpperCase());
  for (const id of ["math", "ü/ b,c", "gone"]) await send("POST /api/tags", one("tag", id));
  const engines = { title: "Engines", views: 30, publishedAt: "2024-05-01T14:00:00+02:00" };
  await create("articles", "article", engines, { author: ada, editor: bo, tags: many("tag", "math", "ü/ b,c") });
  await create("articles", "article", { title: "Looms", views: 10 }, { author: ada, tags: many("tag", "math") });
  await create("articles", "article", { title: "Tides" }, { author: bo });
  for (const views of [19, 20]) await send("PATCH /api/articles/3", record("article", "3", { views }));
  for (const reader of [ada, bo])
    await create("ratings", "rating", { stars: 4 }, { article: one("article", "2"), reader });
  await create("slots", "slot", slot);
  await create("slots", "slot", { ...slot, room: "z", open: false, price: 10 });
  await create("samples", "sample", samples[0] ?? {});
  await create("samples", "sample", {});
  await send("PATCH /api/samples/2", record("sample", "2", samples[1] ?? {}));
  const added = samples.slice(2).map((each) => ({ op: "add", ...record("sample", undefined, each) }));
  await send("POST /api/operations", atomic(...added));
  const db = scopedApi(store).caller({ user: undefined });
  await db.$bypassPolicies().note.create({ id: "note-1", text: "First" });
  await db.writer.link("1", "notes", ["note-1"]);
  await db.$bypassPolicies().logEntry.create({ id: "9007199254740993", text: "Past the safe integers" });
}

const sampleSorts = ["text", "whole", "real", "flag", "paper", "instant", "day", "big", "money", "ratio", "key"];

/** The lists that a client was walking by cursor. */
const walks = [
  ...["", "-id", "-views,title", "-publishedAt", "author.name,-title", "-tags.count", "popular"].map(
    (sort) => `/api/articles?${sort && `sort=${sort}`}`,
  ),
  ...sampleSorts.map((sort) => `/api/samples?sort=${sort}`),
  ...["samples?sort=-instant", "tags?", "ratings?", "slots?", "log-entries?"].map((list) => `/api/${list}`),
  "/api/people/1/articles?sort=views",
];

/** What clients still hold. */
export interface Kept {
  answers: Record<string, { status: number; location: string | null; type: string | null; body: unknown }>;
  /** For each list: the ids, and each record's cursor. */
  walks: Record<string, { ids: string[]; cursors: string[] }>;
  /** The `ETag` of article 3. */
  etag: string;
}

export const essence = ({ status, headers, body }: Answer): Kept["answers"][string] => ({
  status,
  location: headers.get("location"),
  type: headers.get("content-type"),
  body,
});

/** Makes the writes that have a key, and then the reads whose results clients keep. */
export async function keep(store: Store): Promise<Kept> {
  const send = pressAt(store);
  const kept: Kept = { answers: {}, walks: {}, etag: "" };
  for (const [key, request] of Object.entries(keyedRequests(store)))
    kept.answers[key] = essence(await succeeded(request()));
  for (const list of walks) {
    const { ids, body } = await succeeded(send(`GET ${list}&page[after]=`));
    kept.walks[list] = { ids, cursors: body.data.map((each: any) => each.meta.page.cursor) };
  }
  kept.etag = (await send("GET /api/articles/3")).headers.get("etag") ?? "";
  return kept;
}

/** Invented rows, one or two for each of the playground's tables. */
export const playgroundSeed = {
  Genre: [{ GenreId: 1, Name: "Harbour songs" }],
  MediaType: [{ MediaTypeId: 1, Name: "Wax cylinder" }],
  Artist: [{ ArtistId: 7, Name: "Três Faróis" }],
  Album: [{ AlbumId: 3, Title: "Low Water", ArtistId: 7 }],
  Track: [{ TrackId: 5, Name: "Ebb", Milliseconds: 61_000, UnitPrice: 1.25, AlbumId: 3, GenreId: 1, MediaTypeId: 1 }],
  Employee: [
    { EmployeeId: 1, FirstName: "Ines", LastName: "Quill", BirthDate: "1961-04-05T00:00:00" },
    { EmployeeId: 2, FirstName: "Otto", LastName: "Reed", ReportsTo: 1 },
  ],
  Customer: [{ CustomerId: 4, FirstName: "Pia", LastName: "Stone", Email: "pia@example.com", SupportRepId: 2 }],
  Invoice: [{ InvoiceId: 9, CustomerId: 4, InvoiceDate: "2025-06-07T08:09:10", Total: 2.5 }],
  InvoiceLine: [{ InvoiceLineId: 1, InvoiceId: 9, TrackId: 5, UnitPrice: 1.25, Quantity: 2 }],
  Playlist: [{ PlaylistId: 1, Name: "Seeded" }],
  PlaylistTrack: [{ PlaylistId: 1, TrackId: 5 }],
};

export const remote = (origin: string): Send => sender({ handle: (request) => fetch(request) }, origin);

export async function changePlayground(origin: string): Promise<void> {
  await succeeded(remote(origin)("PATCH /api/playlists/1", record("playlist", "1", { name: "Renamed" })));
}
