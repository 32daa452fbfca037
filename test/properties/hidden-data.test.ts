import { describe, expect, test } from "bun:test";
import { contractSchema, createTestClient } from "elysia-jsonapi/testing";
import * as fc from "fast-check";
import { teams } from "../plugins/teams.ts";
import { openDatabase, storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { anyType, dataset, fill, listQuery, runs, select } from "./arbitraries.ts";
import { asAda, fillTeams, history, requests } from "./memberships.ts";

// Rows are hidden by their own values and through a relationship; fields on every row and on some.
const guard = (api) =>
  api
    .policy("book", {
      read: { state: { ne: "worn" } },
      fields: {
        barcode: { read: false },
        price: { read: { lent: true } },
        details: { read: { lent: true } },
        shelf: { read: { lent: { ne: false } } },
      },
    })
    .policy("label", { read: { id: { notin: ["X", "10"] } } })
    .policy("loan", { read: { book: { state: { ne: "worn" } } } })
    .policy("sign", { read: false });

const isHidden = (book) => book.state === "worn";
const hiddenLabels = ["X", "10"];

/** A copy of `data` in which everything that the caller may not see is taken from `other`, or made anew. */
function withOtherSecrets(data, other) {
  const books = data.books.map((book, at) => {
    const donor = other.books[at % other.books.length];
    if (isHidden(book)) return { ...donor, state: "worn" };
    return {
      ...book,
      barcode: donor.barcode,
      ...(book.lent !== true && { price: donor.price, details: donor.details }),
      ...(book.lent === false && { shelf: donor.shelf }),
      // A hidden prequel looks like none.
      prequel: at > 0 && book.prequel !== null && isHidden(data.books[book.prequel % at]) ? null : book.prequel,
      labels: [
        ...book.labels.filter((id) => !hiddenLabels.includes(id)),
        ...donor.labels.filter((id) => hiddenLabels.includes(id)),
      ],
    };
  });
  const extra = other.books.slice(0, 3).map((book) => ({ ...book, state: "worn" }));
  return {
    ...data,
    books: [...books, ...extra],
    signs: other.signs,
    ranks: data.ranks.map((rank, at) => (at === 1 || at === 4 ? other.ranks[at] : rank)),
    loans: [
      ...data.loans.map((loan) => (isHidden(data.books[loan.book - 1]) ? { ...loan, days: 99 } : loan)),
      { days: 1, book: String(books.length + 1) },
    ],
  };
}

/** The URL that the client would fetch for a call. */
async function urlOf(api, call) {
  let url = "";
  function handle(request) {
    url = request.url;
    return Response.json({ data: [] });
  }
  await call(createTestClient(api, { app: { handle } }));
  return url;
}

const id = (type) => (type === "label" ? fc.constantFrom("x", "X", "é") : fc.integer({ min: 1, max: 16 }).map(String));
const links = [...contractSchema.resources.values()].flatMap((resource) => resource.relationships);

/** Each gives the URL of a read, for an API. */
const reads = fc.oneof(
  {
    weight: 4,
    arbitrary: listQuery.map(
      ({ type, query }: any) =>
        (api) =>
          urlOf(api, (client) => client[type].list(query)),
    ),
  },
  anyType.chain((type) =>
    fc.tuple(id(type), select(type)).map(
      ([id, select]) =>
        (api) =>
          urlOf(api, (client) => client[type].get(id, { select })),
    ),
  ),
  fc
    .tuple(listQuery, fc.nat(), fc.integer({ min: 1, max: 6 }))
    .map(([{ type, query }, choice, parent]: any) => (api) => {
      const into = links.filter((link) => link.target.type === type);
      const { resource, name, many } = into[choice % into.length];
      return urlOf(api, (client) =>
        client[resource.type].related(
          resource.type === "label" ? "x" : String(parent),
          name,
          many ? query : { select: query.select },
        ),
      );
    }),
  fc.constantFrom(...links).chain(({ resource, name }) =>
    fc.tuple(id(resource.type), fc.constantFrom("", `/${name}`, `/relationships/${name}`, `?include=${name}`)).map(
      ([id, rest]) =>
        () =>
          `/${resource.path}/${encodeURIComponent(id)}${rest}`,
    ),
  ),
  fc.constantFrom(...contractSchema.resources.values()).map(
    ({ path }) =>
      () =>
        `/${path}`,
  ),
);

describe.each(storeKinds)("on %s", (kind) => {
  test(
    "two databases that differ only in what a caller may not see answer that caller alike",
    async () => {
      const tally = { answered: 0, differentWithoutRules: 0 };
      for (const [at, [data, other]] of (await fc.sample(fc.tuple(dataset, dataset), runs(3))).entries()) {
        const left = await fill((await openDatabase(kind, contractSchema)).store, data);
        const right = await fill(
          (await openDatabase(kind, contractSchema, "second")).store,
          withOtherSecrets(data, other),
        );
        const [guarded, open] = [[left, right].map((api) => http(guard(api))), [left, right].map((api) => http(api))];
        const answers = (apps, url) =>
          Promise.all(apps.map((app) => app.get(url).then(({ status, body }) => ({ status, body }))));
        const alike = fc.asyncProperty(reads, async (read) => {
          const url = await read(left);
          const [one, two] = await answers(guarded, url);
          expect(two, url).toEqual(one);
          if (one.status !== 200) return;
          tally.answered++;
          if (!Bun.deepEquals(...(await answers(open, url)))) tally.differentWithoutRules++;
        });
        await fc.assert(alike, { seed: runs(1).seed + at, numRuns: 150 });
      }
      // The requests have to be ones that would show the difference.
      expect(tally.differentWithoutRules).toBeGreaterThan(tally.answered / 4);
      expect(tally.answered).toBeGreaterThan(150);
    },
    SLOW,
  );

  test(
    "a caller whose rights have ended, also by a soft delete, is answered like one who never had them",
    async () => {
      const tally = { read: 0, written: 0, refused: 0 };
      for (const [at, projects] of (await fc.sample(history, runs(3))).entries()) {
        const apps = [];
        for (const slot of ["", "second"]) {
          const { store } = await openDatabase(kind, teams, slot);
          await fillTeams(store, projects, slot === "");
          apps.push(asAda(store));
        }
        // Writes build on each other, so the requests are a sequence, and are not shrunk.
        for (const [method, path, body] of await fc.sample(requests, { seed: runs(1).seed + at, numRuns: 60 })) {
          const [past, none] = await Promise.all(apps.map((app) => app.request(method, path, body)));
          const story = `${method} ${path} ${JSON.stringify(body)} after ${JSON.stringify(projects)}`;
          expect([past.status, past.body], story).toEqual([none.status, none.body]);
          expect([200, 201, 204, 403, 404], story).toContain(past.status);
          tally[past.status >= 400 ? "refused" : method === "GET" ? "read" : "written"]++;
        }
      }
      for (const count of Object.values(tally)) expect(count).toBeGreaterThan(5);
    },
    SLOW,
  );
});
