// Does a document cost in proportion to its size?
import type { ServerName } from "../contenders/contender.ts";
import type { Database } from "../databases.ts";
import type { Mode, Options } from "../options.ts";
import { figure, megabytes } from "../report.ts";
import { drain, interleave, type Load, medianRate, pour, type Reader } from "../rounds.ts";
import { openStage } from "../stages.ts";
import { type Finding, probe } from "./finding.ts";

/** Each album brings ten tracks. */
const paths = [100, 1000].map((albums) => `/albums?include=tracks&page[limit]=${albums}`);

/** What a document costs depends on who reads it, and how. */
const readings: [label: string, mode: Mode, read: Reader][] = [
  ["in process, chunk by chunk", "process", pour],
  ["in process, into one buffer", "process", drain],
  ["over HTTP, chunk by chunk", "http", pour],
  ["over HTTP, into one buffer", "http", drain],
];

/** A round of the usual length would hold two or three of the large documents. */
const LONGER_ROUNDS = 3;

/**
 * Bun's allocator gives memory back to the system once it has been free for up to 100 ms. Back to back, small documents
 * come often enough to use theirs again, and large ones do not. After a longer pause, neither does.
 */
const paces = ["back to back", "after a pause"] as const;
const PAUSE = 150;

type Pace = (typeof paces)[number];

type Print = (value: number) => string;

const milliseconds: Print = (time) => `${figure(time, 1)} ms`;

const ratio = ([small = 0, large = 0]: number[]): number => large / small;

const growth = (costs: number[], print: Print): string =>
  `${costs.map(print).join(" → ")}, ${figure(ratio(costs), 1)}×`;

const finding = (cost: string, costs: number[], print: Print): Finding => ({
  subject: `A document of 1,100 → 11,000 resources: ${cost}`,
  measured: growth(costs, print),
  target: "at most 12×",
  met: ratio(costs) <= 12,
});

/** One request, after a pause that is not timed. */
const afterPause =
  (load: Load): Load =>
  async () => {
    await Bun.sleep(PAUSE);
    return load(1);
  };

async function times(loads: Load[], options: Options): Promise<number[]> {
  const rounds = await interleave(new Map(loads.entries()), options);
  return [...rounds.values()].map((each) => 1000 / medianRate(each));
}

/** Milliseconds for each path. Over HTTP each has a server of its own, so that neither collects the other's garbage. */
async function time(
  name: ServerName,
  mode: Mode,
  read: Reader,
  database: Database,
  options: Options,
): Promise<Record<Pace, number[]>> {
  await using stages = new AsyncDisposableStack();
  const loads: Load[] = [];
  for (const path of paths) {
    const stage = stages.use(await openStage(mode, name, database, { ...options, connections: 1 }));
    loads.push(stage.load(() => ({ path }), read));
  }
  return {
    "back to back": await times(loads, { ...options, milliseconds: options.milliseconds * LONGER_ROUNDS }),
    "after a pause": await times(loads.map(afterPause), options),
  };
}

export async function documentFindings(database: Database, options: Options): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [label, mode, read] of readings.filter(([, mode]) => options.modes.includes(mode))) {
    const ours = await time("ours", mode, read, database, options);
    const control = await time("linear", mode, read, database, options);
    for (const pace of paces) {
      findings.push(finding(`${label}, ${pace}`, ours[pace], milliseconds), {
        subject: "… a handler whose work is exactly linear",
        measured: growth(control[pace], milliseconds),
      });
    }
  }
  // With the collector off, a process grows by all that a request allocates, which bounds the request's peak.
  const bytes = await probe<number[]>("allocation", { database, paths }, { BUN_JSC_useGC: "false" });
  return [...findings, finding("memory allocated", bytes, megabytes)];
}
