// How our costs grow, each beside its target.
import { cleanUp, databaseLabels } from "../databases.ts";
import type { Options } from "../options.ts";
import { printTable } from "../report.ts";
import { createCatalogue } from "./catalogue.ts";
import { documentFindings } from "./document.ts";
import type { Finding } from "./finding.ts";
import { questionFindings } from "./questions.ts";
import { rowFindings, SMALL } from "./rows.ts";
import { shapeFindings } from "./shapes.ts";
import { startupFindings } from "./startup.ts";

export async function measureScaling(options: Options): Promise<void> {
  for (const provider of options.databases) {
    const small = await createCatalogue(provider, SMALL);
    const checks = {
      rows: () => rowFindings(small, options),
      document: () => documentFindings(small, options),
      shapes: () => shapeFindings(small, options),
      questions: () => questionFindings(provider, options),
      startup: () => startupFindings(provider, options),
    };
    const findings: Finding[] = [];
    for (const check of options.checks) findings.push(...(await checks[check]()));
    printTable(`Scaling on ${databaseLabels[provider]}`, [
      ["Subject", "Measured", "Target", "Met"],
      ...findings.map(({ subject, measured, target = "", met }) => [
        subject,
        measured,
        target,
        met === undefined ? "" : met ? "yes" : "NO",
      ]),
    ]);
    await cleanUp();
  }
}
