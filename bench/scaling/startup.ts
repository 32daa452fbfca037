// How soon does a large API answer?
import type { Provider } from "elysia-jsonapi/prisma";
import type { Options } from "../options.ts";
import { figure } from "../report.ts";
import { median } from "../rounds.ts";
import { createTables } from "../tables.ts";
import { type Finding, probe } from "./finding.ts";
import { RESOURCES, wideSchema } from "./wide-schema.ts";

/** Milliseconds for each step, in order. */
export type Steps = Record<string, number>;

export async function startupFindings(provider: Provider, { rounds }: Options): Promise<Finding[]> {
  const database = await createTables(wideSchema(), provider, "normal");

  const starts: Steps[] = [];
  for (let round = 0; round < rounds; round++)
    starts.push(await probe<Steps>("start", { database, client: database.client }));
  const total = median(starts.map((steps) => Object.values(steps).reduce((sum, time) => sum + time)));
  return [
    {
      subject: `${RESOURCES} resources: from the process's start to its first response`,
      measured: `${figure(total)} ms`,
      target: "under 1,000 ms",
      met: total < 1000,
    },
    ...Object.keys(starts[0] ?? {}).map((step) => ({
      subject: `… ${step}`,
      measured: `${figure(median(starts.map((steps) => steps[step] ?? 0)))} ms`,
    })),
  ];
}
