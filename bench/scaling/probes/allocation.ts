// Prints the median bytes by which a request for each path grows the process.
import type { Database } from "../../databases.ts";
import { drain, median } from "../../rounds.ts";
import { openCatalogue } from "../catalogue.ts";
import { probeInput } from "../finding.ts";

const { database, paths } = probeInput<{ database: Database; paths: string[] }>();
const { get, close } = await openCatalogue(database);

async function growth(path: string): Promise<number> {
  const samples: number[] = [];
  for (let sample = 0; sample < 7; sample++) {
    const before = process.memoryUsage.rss();
    await drain(await get(path));
    samples.push(process.memoryUsage.rss() - before);
  }
  return median(samples);
}

// The first requests also compile code.
await growth(paths[0] as string);
const bytes: number[] = [];
for (const path of paths) bytes.push(await growth(path));
console.log(JSON.stringify(bytes));
await close();
