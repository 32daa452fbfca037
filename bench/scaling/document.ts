// Does a document cost in proportion to its size?
import type { Database } from "../databases.ts";
import type { Options } from "../options.ts";
import { figure, megabytes } from "../report.ts";
import { inProcess, interleave, medianRate, pour } from "../rounds.ts";
import { openCatalogue, requestTo } from "./catalogue.ts";
import { type Finding, probe } from "./finding.ts";

/** Each album brings ten tracks. */
const paths = [100, 1000].map((albums) => `/albums?include=tracks&page[limit]=${albums}`);

const finding = (cost: string, [small = 0, large = 0]: number[], print: (value: number) => string): Finding => ({
  subject: `A document of 1,100 → 11,000 resources: ${cost}`,
  measured: `${print(small)} → ${print(large)}, ${figure(large / small, 1)}×`,
  target: "at most 12×",
  met: large / small <= 12,
});

export async function documentFindings(database: Database, options: Options): Promise<Finding[]> {
  const { app, close } = await openCatalogue(database);
  const loads = new Map(paths.map((path) => [path, inProcess(app, () => requestTo(path), pour)]));
  const rounds = await interleave(loads, options).finally(close);
  const times = [...rounds.values()].map((each) => 1000 / medianRate(each));
  // With the collector off, a process grows by all that a request allocates, which bounds the request's peak.
  const bytes = await probe<number[]>("allocation", { database, paths }, { BUN_JSC_useGC: "false" });
  return [finding("time", times, (time) => `${figure(time, 1)} ms`), finding("memory allocated", bytes, megabytes)];
}
