// Prints the mean bytes by which a request for each path grows the process.
import type { Database } from "../../databases.ts";
import { pour } from "../../rounds.ts";
import { openCatalogue } from "../catalogue.ts";
import { probeInput } from "../finding.ts";

const { database, paths } = probeInput<{ database: Database; paths: string[] }>();
const { get, close } = await openCatalogue(database);

/** The process grows in steps, which the mean of several requests evens out. */
const REQUESTS = 10;

async function growth(path: string): Promise<number> {
  const before = process.memoryUsage.rss();
  for (let sent = 0; sent < REQUESTS; sent++) await pour(await get(path));
  return (process.memoryUsage.rss() - before) / REQUESTS;
}

// The first requests also compile code.
await growth(paths[0] as string);
const bytes: number[] = [];
for (const path of paths) bytes.push(await growth(path));
console.log(JSON.stringify(bytes));
await close();
