// Does a request cost more when the table is larger?
import assert from "node:assert/strict";
import type { Provider } from "elysia-jsonapi/prisma";
import type { Store } from "elysia-jsonapi/store";
import { type Database, runSql } from "../databases.ts";
import { createForum } from "../forum/dataset.ts";
import type { Options } from "../options.ts";
import { figure } from "../report.ts";
import { drain, inProcess, interleave, type Load, medianRate, type Reader } from "../rounds.ts";
import { openStage, type Stage } from "../stages.ts";
import { scatter } from "../workloads.ts";
import { type Catalogue, createCatalogue, openCatalogue, requestTo } from "./catalogue.ts";
import type { Finding } from "./finding.ts";

export const SMALL = 10_000;

/** Prepares the nth path for a catalogue of some size. */
type Paths = (catalogue: Catalogue, tracks: number) => Promise<(n: number) => string>;

/** Pages that start at a hundred rows in the middle, which `filter` finds. */
const cursorPages =
  (sort: string, filter: (tracks: number) => string): Paths =>
  async ({ get }, tracks) => {
    const { data } = await (await get(`/tracks?${filter(tracks)}&sort=${sort}&page[after]=&page[size]=100`)).json();
    const cursors: string[] = data.map((track: { meta: { page: { cursor: string } } }) => track.meta.page.cursor);
    assert.equal(cursors.length, 100);
    return (n) => `/tracks?sort=${sort}&page[after]=${cursors[n % 100]}&page[size]=25`;
  };

const constantCost: Record<string, Paths> = {
  "Get by id": async (_, tracks) => (n) => `/tracks/${1 + scatter(n, tracks)}`,
  "Cursor page from the middle, by id": cursorPages("id", (tracks) => `filter[id][gt]=${Math.floor(tracks / 2)}`),
  "Cursor page from the middle, by name": cursorPages("name", () => "filter[name][gt]=Track%2055"),
};

async function childrenLoaded(database: Database): Promise<number> {
  let loaded = 0;
  const { get, close } = await openCatalogue(database, (store) => {
    const findRelated: Store["findRelated"] = async (query) => {
      const rows = await store.findRelated(query);
      loaded += rows.length;
      return rows;
    };
    return new Proxy(store, {
      get: (_, name) => (name === "findRelated" ? findRelated : Reflect.get(store, name)?.bind?.(store)),
    });
  });
  await get("/genres/1?include=tracks&includeLimit[tracks]=5").then(drain).finally(close);
  return loaded;
}

/** Compares the time of a request on a small table with that on a large one. */
export async function growth(subject: string, loads: Load[], options: Options, most = 2): Promise<Finding> {
  const rounds = await interleave(new Map(loads.entries()), options);
  const [few = 0, many = 0] = [...rounds.values()].map((each) => 1000 / medianRate(each));
  return {
    subject,
    measured: `${figure(few, 3)} → ${figure(many, 3)} ms, ${figure(many / few, 2)}×`,
    target: `at most ${most}×`,
    met: many / few <= most,
  };
}

async function catalogueFindings(small: Database, options: Options): Promise<Finding[]> {
  const large = await createCatalogue(small.provider, options.tracks);
  const catalogues = [
    [await openCatalogue(small), SMALL],
    [await openCatalogue(large), options.tracks],
  ] as const;
  try {
    const findings: Finding[] = [];
    for (const [subject, paths] of Object.entries(constantCost)) {
      const loads: Load[] = [];
      for (const [catalogue, tracks] of catalogues) {
        const path = await paths(catalogue, tracks);
        loads.push(inProcess(catalogue.app, (n) => requestTo(path(n))));
      }
      findings.push(await growth(`${subject}: ${figure(SMALL)} → ${figure(options.tracks)} tracks`, loads, options));
    }
    const loaded = await childrenLoaded(large);
    return [
      ...findings,
      {
        subject: `\`includeLimit\` of 5 among ${figure(options.tracks / 2)} children`,
        measured: `${figure(loaded)} rows loaded`,
        target: "5 rows",
        met: loaded === 5,
      },
    ];
  } finally {
    for (const [catalogue] of catalogues) await catalogue.close();
  }
}

const expectFive: Reader = async (response) => assert.equal((await response.json()).included?.length, 5);

const childOrders = { "in the default order": "", "latest first": "&includeSort[posts]=-createdAt" };

/** On the forum, whose children have a time. Each of two channels has half of all posts, and each order an index. */
async function limitedIncludeFindings(provider: Provider, options: Options): Promise<Finding[]> {
  await using opened = new AsyncDisposableStack();
  const stages: Stage[] = [];
  for (const posts of [SMALL, options.tracks]) {
    const database = await createForum(provider, "normal", { channels: 2, posts });
    await runSql(provider, database.url, 'CREATE INDEX "Post_first" ON "Post" ("channelId", id); ANALYZE');
    stages.push(opened.use(await openStage("process", "forumOurs", database, options)));
  }
  const children = `${figure(SMALL / 2)} → ${figure(options.tracks / 2)} children`;
  const findings: Finding[] = [];
  for (const [order, sort] of Object.entries(childOrders)) {
    const call = (n: number) => ({ path: `/channels/${1 + (n % 2)}?include=posts&includeLimit[posts]=5${sort}` });
    const loads = stages.map((stage) => stage.load(call, expectFive));
    findings.push(await growth(`\`includeLimit\` of 5, ${order}: ${children}`, loads, options));
  }
  return findings;
}

export const rowFindings = async (small: Database, options: Options): Promise<Finding[]> => [
  ...(await catalogueFindings(small, options)),
  ...(await limitedIncludeFindings(small.provider, options)),
];
