// The contenders side by side.
import { cleanUp, type Database, databaseLabels } from "./databases.ts";
import type { Mode, Options } from "./options.ts";
import { printLatencies, printMemory, printRates, printSizes, type Results } from "./report.ts";
import { interleave } from "./rounds.ts";
import { openStage, type Stage } from "./stages.ts";
import { callFor, databaseFor, type Entry, runsOn, type Scenario, type Suite } from "./suite.ts";
import { suites } from "./suites.ts";
import { verify } from "./verify.ts";

async function measure(
  mode: Mode,
  seeded: Database,
  entries: Entry[],
  scenario: Scenario,
  options: Options,
): Promise<Results> {
  await using opened = new AsyncDisposableStack();
  const stages = new Map<Entry, Stage>();
  for (const entry of entries)
    stages.set(entry, opened.use(await openStage(mode, entry.server, await databaseFor(scenario, seeded), options)));
  const results: Results = new Map();
  for (const workload of scenario.workloads) {
    const loads = new Map(
      [...stages].map(([entry, stage]) => [entry, stage.load((n) => callFor(entry, workload, workload.call(n)))]),
    );
    results.set(workload, await interleave(loads, options));
  }
  return results;
}

async function run(suite: Suite, options: Options): Promise<void> {
  const chosen = suite.entries.filter(({ name }) => options.contenders.includes(name));
  if (chosen.length === 0 || !suite.workloadNames.some((name) => options.workloads.includes(name))) return;
  const whole = await suite.load();
  const workloads = whole.workloads.filter(({ name }) => options.workloads.includes(name));
  const scenario = { ...whole, workloads };
  for (const provider of options.databases) {
    const entries = chosen.filter((entry) => runsOn(entry, provider));
    if (entries.length === 0) continue;
    console.log(`\n## ${databaseLabels[provider]}, ${scenario.title}`);
    const seeded = await scenario.seed(provider, options.synchronous);
    printSizes(entries, await verify(seeded, [suite.entries[0], ...entries], scenario));
    for (const mode of options.modes) {
      const results = await measure(mode, seeded, entries, scenario, options);
      const place = mode === "http" ? `Over HTTP, ${options.connections} at a time` : "In process, one at a time";
      printRates(place, entries, results);
      if (mode === "http") {
        printLatencies(entries, results);
        printMemory(entries, results);
      }
    }
    await cleanUp();
  }
  for (const { notes } of chosen) for (const { name } of workloads) if (notes?.[name]) console.log(`\n${notes[name]}`);
}

export async function compare(options: Options): Promise<void> {
  for (const suite of suites) await run(suite, options);
}
