// How soon does a large API answer?
import { existsSync } from "node:fs";
import { type Provider, prismaSchema } from "elysia-jsonapi/prisma";
import { version } from "../../node_modules/@prisma/client/package.json";
import { prismaGenerate } from "../../src/cli/prisma-generate.ts";
import { migrationSql } from "../../src/cli/schema-engine.ts";
import { createDatabase, runSql } from "../databases.ts";
import type { Options } from "../options.ts";
import { figure } from "../report.ts";
import { median } from "../rounds.ts";
import { type Finding, probe } from "./finding.ts";
import { RESOURCES, wideSchema } from "./wide-schema.ts";

/** Milliseconds for each step, in order. */
export type Steps = Record<string, number>;

export async function startupFindings(provider: Provider, { rounds }: Options): Promise<Finding[]> {
  const text = prismaSchema(wideSchema(), { provider });
  const folder = `${import.meta.dir}/.generated/${Bun.hash(version + text).toString(36)}`;
  const client = `${folder}/generated/client.ts`;
  if (!existsSync(client)) {
    await Bun.write(`${folder}/schema.prisma`, text);
    await prismaGenerate(`${folder}/schema.prisma`);
  }
  const database = await createDatabase(provider, "normal");
  await runSql(provider, database.url, `BEGIN; ${await migrationSql(provider, undefined, text)} COMMIT`);

  const starts: Steps[] = [];
  for (let round = 0; round < rounds; round++) starts.push(await probe<Steps>("start", { database, client }));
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
