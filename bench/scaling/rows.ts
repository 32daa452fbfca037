// Does a request cost more when the table is larger?
import assert from "node:assert/strict";
import type { Store } from "elysia-jsonapi/store";
import type { Database } from "../databases.ts";
import type { Options } from "../options.ts";
import { figure } from "../report.ts";
import { drain, inProcess, interleave, type Load, medianRate } from "../rounds.ts";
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

const fiveChildren = (n: number): string => `/genres/${1 + (n % 2)}?include=tracks&includeLimit[tracks]=5`;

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
  await get(fiveChildren(0)).then(drain).finally(close);
  return loaded;
}

export async function rowFindings(small: Database, options: Options): Promise<Finding[]> {
  const large = await createCatalogue(small.provider, options.tracks);
  const catalogues = [
    [await openCatalogue(small), SMALL],
    [await openCatalogue(large), options.tracks],
  ] as const;

  async function growth(subject: string, paths: Paths) {
    const loads = new Map<Catalogue, Load>();
    for (const [catalogue, tracks] of catalogues) {
      const path = await paths(catalogue, tracks);
      loads.set(
        catalogue,
        inProcess(catalogue.app, (n) => requestTo(path(n))),
      );
    }
    const [few = 0, many = 0] = [...(await interleave(loads, options)).values()].map(
      (rounds) => 1000 / medianRate(rounds),
    );
    return {
      subject: `${subject}: ${figure(SMALL)} → ${figure(options.tracks)} tracks`,
      measured: `${figure(few, 3)} → ${figure(many, 3)} ms, ${figure(many / few, 2)}×`,
      ratio: many / few,
    };
  }

  try {
    const findings: Finding[] = [];
    for (const [subject, paths] of Object.entries(constantCost)) {
      const found = await growth(subject, paths);
      findings.push({ ...found, target: "at most 2×", met: found.ratio <= 2 });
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
      await growth("The same, its time", async () => fiveChildren),
    ];
  } finally {
    for (const [catalogue] of catalogues) await catalogue.close();
  }
}
