// Sends requests of which no two have the same shape, and prints the memory in use at twenty points.
import { heapSize } from "bun:jsc";
import type { Database } from "../../databases.ts";
import { drain } from "../../rounds.ts";
import { openCatalogue } from "../catalogue.ts";
import { probeInput } from "../finding.ts";
import type { Memory } from "../shapes.ts";

const SAMPLES = 20;

const fields = ["name", "composer", "milliseconds", "bytes", "unitPrice", "album", "genre", "mediaType"];
const sorts = ["name", "composer", "milliseconds", "bytes", "unitPrice", "album.title"].flatMap((name) => [
  name,
  `-${name}`,
]);
const includes = ["album", "genre", "mediaType", "album.artist", "album,genre"];
const operators = ["eq", "ne", "lt", "le", "gt", "ge"];
const compared = ["milliseconds", "bytes", "unitPrice"];

const SHAPES = 255 * sorts.length * includes.length * operators.length * compared.length;

/** Reads a scattered number as digits, each of which chooses one part of the query. */
function pathFor(n: number): string {
  let rest = (n * 104_729) % SHAPES;
  function digit(base: number): number {
    const value = rest % base;
    rest = Math.floor(rest / base);
    return value;
  }
  const pick = (choices: string[]) => choices[digit(choices.length)];
  const mask = 1 + digit(255);
  const fieldset = fields.filter((_, bit) => mask & (1 << bit));
  const filter = `filter[id]=${1 + (n % 9000)},${2 + (n % 9000)}&filter[${pick(compared)}][${pick(operators)}]=${n}`;
  return `/tracks?fields[track]=${fieldset}&sort=${pick(sorts)}&include=${pick(includes)}&${filter}`;
}

const { database, requests } = probeInput<{ database: Database; requests: number }>();
const { get, close } = await openCatalogue(database);
const samples: Memory[] = [];
for (let n = 0; samples.length < SAMPLES; ) {
  while (n < (requests * (samples.length + 1)) / SAMPLES) {
    await drain(await get(pathFor(n++)));
    // A server returns to its event loop, where some memory is released.
    if (n % 100 === 0) await Bun.sleep(0);
  }
  Bun.gc(true);
  samples.push({ heap: heapSize(), resident: process.memoryUsage.rss() });
}
console.log(JSON.stringify(samples));
await close();
