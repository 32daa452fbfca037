// A seeded search for the requests that cost other callers most, within the default limits.
import { cleanUp, type Database, databaseLabels } from "../databases.ts";
import type { Options } from "../options.ts";
import { figure, megabytes, printTable } from "../report.ts";
import { shopSuite } from "../shop/suite.ts";
import type { Call } from "../workloads.ts";
import { type Candidate, callOf, Generator } from "./candidates.ts";
import { type Cost, Target } from "./target.ts";

const bounds = { wait: 250, growth: 200e6 };

const measures = ["wait", "growth", "milliseconds"] as const;

/** How many of the dearest, by each measure, are varied and then measured again. */
const KEPT = 3;
const REPEATS = 3;

interface Tried {
  readonly candidate: Candidate;
  readonly call: Call;
  readonly cost: Cost;
}

const dearestOf = (tried: readonly Tried[]): Tried[] => [
  ...new Set(measures.flatMap((name) => tried.toSorted((a, b) => b.cost[name] - a.cost[name]).slice(0, KEPT))),
];

/** The first half of the candidates depends on the seed alone. The second varies the dearest so far. */
async function search(database: Database, { seed, candidates, seconds }: Options): Promise<Tried[]> {
  const generator = new Generator(seed);
  const deadline = performance.now() + seconds * 1000;
  const tried: Tried[] = [];
  let target = await Target.start(database);
  try {
    while (tried.length < candidates && performance.now() < deadline) {
      const isEarly = tried.length < candidates / 2 && performance.now() < deadline - seconds * 500;
      const candidate = isEarly ? generator.fresh() : generator.vary(generator.pick(dearestOf(tried)).candidate);
      const call = callOf(candidate);
      if (!call) continue;
      const cost = await target.measure(call);
      tried.push({ candidate, call, cost });
      // Memory that one request has left to the process would hide what the next one takes.
      if (target.isAlive && cost.growth < bounds.growth / 4) continue;
      await target[Symbol.asyncDispose]();
      target = await Target.start(database);
    }
  } finally {
    await target[Symbol.asyncDispose]();
  }
  return tried;
}

/** The worst of several runs, each on a new server. */
async function confirm(database: Database, call: Call): Promise<Cost> {
  const costs: Cost[] = [];
  while (costs.length < REPEATS) {
    await using target = await Target.start(database);
    costs.push(await target.measure(call));
  }
  const worst = measures.map((name) => [name, Math.max(...costs.map((cost) => cost[name]))]);
  return { ...(costs[0] as Cost), ...Object.fromEntries(worst) };
}

function describe({ candidate: { kind, operations }, call: { method = "GET", path } }: Tried): string {
  const families = new Set(Array.from(path.matchAll(/[?&](\w+)/g), ([, family]) => family));
  const batch =
    kind === "atomic" || kind === "relink" ? `, ${operations} ${kind === "atomic" ? "updates" : "relinks"}` : "";
  return `${method} ${path.split("?")[0]}${batch}: ${[...families].join(" ")} (${figure(path.length)} characters)`;
}

export async function searchDearest(options: Options): Promise<void> {
  const shop = await shopSuite.load();
  for (const provider of options.databases) {
    const database = await shop.seed(provider, options.synchronous);
    const tried = await search(database, options);
    const rows: string[][] = [];
    for (const each of dearestOf(tried)) {
      const { outcome, milliseconds, wait, growth } = await confirm(database, each.call);
      const isMet = wait < bounds.wait && growth < bounds.growth && /^[24]/.test(outcome);
      if (!isMet) {
        process.exitCode = 1;
        console.error(`Over the bounds: ${JSON.stringify(each.candidate)}`);
      }
      rows.push([describe(each), outcome, figure(milliseconds), figure(wait), megabytes(growth), isMet ? "yes" : "NO"]);
    }
    printTable(`The dearest of ${tried.length} requests on ${databaseLabels[provider]}, ${shop.title}`, [
      ["Request", "Answer", "Its time, ms", "Another's wait, ms", "Memory grows by", "Within bounds"],
      ...rows,
    ]);
    const outcomes = Map.groupBy(tried, ({ cost }) => cost.outcome);
    console.log(`\nAnswers: ${Array.from(outcomes, ([outcome, all]) => `${outcome} × ${all.length}`).join(", ")}.`);
    await cleanUp();
  }
}
