// Do the caches stay bounded when queries keep changing?
import type { Database } from "../databases.ts";
import type { Options } from "../options.ts";
import { figure, megabytes } from "../report.ts";
import { median } from "../rounds.ts";
import { type Finding, probe } from "./finding.ts";

export interface Memory {
  readonly heap: number;
  readonly resident: number;
}

export async function shapeFindings(database: Database, { requests }: Options): Promise<Finding[]> {
  const samples = await probe<Memory[]>("changing-shapes", { database, requests });
  const quarter = samples.length / 4;
  // The first quarter is left out: caches fill and code is compiled in it.
  return (["heap", "resident"] as const).map((kind) => {
    const bytes = samples.map((sample) => sample[kind]);
    const [early, late] = [median(bytes.slice(quarter, quarter * 2)), median(bytes.slice(-quarter))];
    return {
      subject: `${figure(requests)} query shapes: ${kind} memory, second → last quarter`,
      measured: `${megabytes(early)} → ${megabytes(late)}, ${figure(late / early, 2)}×`,
      target: "flat: at most 1.1×",
      met: late / early <= 1.1,
    };
  });
}
