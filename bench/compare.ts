// The contenders side by side.
import { jsonapi, memoryStore } from "elysia-jsonapi";
import type { Provider } from "elysia-jsonapi/prisma";
import { openDatabase } from "../playground/database.ts";
import { shop } from "../playground/resources.ts";
import { seed } from "../playground/seed/seed.ts";
import { type ContenderName, callFor } from "./contenders/contender.ts";
import { analyze, cleanUp, copyOf, createDatabase, type Database, databaseLabels } from "./databases.ts";
import { type Dataset, loadDataset } from "./dataset.ts";
import type { Mode, Options } from "./options.ts";
import { printLatencies, printMemory, printRates, printSizes, type Results } from "./report.ts";
import { interleave } from "./rounds.ts";
import { openStage, type Stage } from "./stages.ts";
import { verify } from "./verify.ts";
import { type Workload, workloadsFor } from "./workloads.ts";

export async function seededDatabase(provider: Provider, { tables }: Dataset, options: Options): Promise<Database> {
  const database = await createDatabase(provider, options.synchronous);
  const opened = await openDatabase(database.url);
  await seed(opened, jsonapi(shop, { store: memoryStore(), defaultAccess: "allow" }).describe(), tables);
  await opened.prisma.$disconnect();
  await analyze(database);
  return database;
}

/** Each contender gets a fresh copy of the database, so none sees what another wrote. */
async function measure(mode: Mode, seeded: Database, workloads: Workload[], options: Options): Promise<Results> {
  await using opened = new AsyncDisposableStack();
  const stages = new Map<ContenderName, Stage>();
  for (const name of options.contenders)
    stages.set(name, opened.use(await openStage(mode, name, await copyOf(seeded), options)));
  const results: Results = new Map();
  for (const workload of workloads) {
    const loads = new Map([...stages].map(([name, stage]) => [name, stage.load((n) => callFor(name, workload, n))]));
    results.set(workload, await interleave(loads, options));
  }
  return results;
}

export async function compare(options: Options): Promise<void> {
  const { contenders } = options;
  const dataset = await loadDataset();
  const workloads = workloadsFor(dataset).filter(({ name }) => options.workloads.includes(name));
  for (const provider of options.databases) {
    console.log(`\n## ${databaseLabels[provider]}, ${dataset.name}`);
    const seeded = await seededDatabase(provider, dataset, options);
    printSizes(contenders, await verify(seeded, contenders, workloads));
    for (const mode of options.modes) {
      const results = await measure(mode, seeded, workloads, options);
      const place = mode === "http" ? `Over HTTP, ${options.connections} at a time` : "In process, one at a time";
      printRates(place, contenders, results);
      if (mode === "http") {
        printLatencies(contenders, results);
        printMemory(contenders, results);
      }
    }
    await cleanUp();
  }
  if (contenders.includes("zenstack") && options.workloads.includes("atomic"))
    console.log("\nZenStack has no atomic operations. Its figures there are for its RPC transaction, with plain rows.");
}
