// The contenders side by side.
import { cleanUp, copyOf, type Database, databaseLabels } from "./databases.ts";
import type { Mode, Options } from "./options.ts";
import { printLatencies, printMemory, printRates, printSizes, type Results } from "./report.ts";
import { interleave } from "./rounds.ts";
import { openStage, type Stage } from "./stages.ts";
import { callFor, type Entry, type Suite } from "./suite.ts";
import { suites } from "./suites.ts";
import { verify } from "./verify.ts";
import type { Workload } from "./workloads.ts";

/** Each contender gets a fresh copy of the database, so none sees what another wrote. */
async function measure(
  mode: Mode,
  seeded: Database,
  entries: Entry[],
  workloads: Workload[],
  options: Options,
): Promise<Results> {
  await using opened = new AsyncDisposableStack();
  const stages = new Map<Entry, Stage>();
  for (const entry of entries)
    stages.set(entry, opened.use(await openStage(mode, entry.server, await copyOf(seeded), options)));
  const results: Results = new Map();
  for (const workload of workloads) {
    const loads = new Map(
      [...stages].map(([entry, stage]) => [entry, stage.load((n) => callFor(entry, workload, workload.call(n)))]),
    );
    results.set(workload, await interleave(loads, options));
  }
  return results;
}

async function run(suite: Suite, options: Options): Promise<void> {
  const entries = suite.entries.filter(({ name }) => options.contenders.includes(name));
  if (entries.length === 0 || !suite.workloadNames.some((name) => options.workloads.includes(name))) return;
  const scenario = await suite.load();
  const workloads = scenario.workloads.filter(({ name }) => options.workloads.includes(name));
  for (const provider of options.databases) {
    console.log(`\n## ${databaseLabels[provider]}, ${scenario.title}`);
    const seeded = await scenario.seed(provider, options.synchronous);
    printSizes(entries, await verify(seeded, [suite.entries[0], ...entries], { ...scenario, workloads }));
    for (const mode of options.modes) {
      const results = await measure(mode, seeded, entries, workloads, options);
      const place = mode === "http" ? `Over HTTP, ${options.connections} at a time` : "In process, one at a time";
      printRates(place, entries, results);
      if (mode === "http") {
        printLatencies(entries, results);
        printMemory(entries, results);
      }
    }
    await cleanUp();
  }
  for (const { notes } of entries) for (const { name } of workloads) if (notes?.[name]) console.log(`\n${notes[name]}`);
}

export async function compare(options: Options): Promise<void> {
  for (const suite of suites) await run(suite, options);
}
