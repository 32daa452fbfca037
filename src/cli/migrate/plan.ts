import { listed } from "../../migrate/migration-error.ts";
import { CommandError } from "../command-error.ts";
import { migrationSql } from "../schema-engine.ts";
import { changesIn, inUtc, scriptOf } from "./changes.ts";
import { type FillFlags, fillsFor, updateOf } from "./fills.ts";
import { storedResources, tableId } from "./layout.ts";
import { lossesOf } from "./losses.ts";
import { withColumn } from "./models-text.ts";
import { type Doubt, doubtsIn, pairLayouts } from "./pairing.ts";
import { renamesFor } from "./renames.ts";
import { withSearches } from "./searches.ts";
import type { Source, State } from "./source.ts";
import { structureOf } from "./structure.ts";

export interface Instructions extends FillFlags {
  readonly rename: readonly string[];
  readonly acceptDataLoss?: boolean;
}

export interface Plan {
  /** Empty if the tables are as they were. */
  readonly script: string;
  readonly lost: readonly string[];
  readonly doubts: readonly Doubt[];
  /** The required fields that old rows would have no value for. */
  readonly unfilled: readonly string[];
}

export const NO_INSTRUCTIONS: Instructions = { rename: [], fill: [], fillSql: [] };

type Destination = Pick<Source, "provider" | "resources" | "state">;

/** The migration from one state to the next: renames, then values for old rows, then what the engine finds. */
export async function planMigration(
  old: State | undefined,
  { provider, resources, state }: Destination,
  instructions: Instructions,
): Promise<Plan> {
  const next = state.schema.join("\n");
  // Without its models and enums, a schema stands for an empty database.
  const start = old?.schema.join("\n") ?? next.replace(/^\s*(model|view|enum)\s.*?^\s*\}/gms, "");
  const pairing = pairLayouts(old?.tables ?? [], state.tables, instructions.rename);
  const renamed = await renamesFor(provider, start, pairing);
  const [before, after] = [renamed.structure, await structureOf(provider, next)];
  const { fills, unfilled } = fillsFor(
    { provider, resources: storedResources(resources), before, after, pairing },
    instructions,
  );
  // Columns are filled while the old ones are still there, so that a value can be made from them.
  const additions = new Map(
    fills.flatMap(({ table, columns }) =>
      columns.map((column) => [JSON.stringify([tableId(table), column]), [tableId(table), column] as const] as const),
    ),
  );
  const extended = [...additions.values()]
    .filter(([table, column]) => !before.tables.get(table)?.columns.has(column))
    .reduce((text, [table, column]) => withColumn(text, next, table, column), renamed.schema);
  const statements = [
    ...renamed.statements,
    ...changesIn(provider, await migrationSql(provider, renamed.schema, extended), before, before),
    ...fills.map(updateOf),
    ...changesIn(provider, await migrationSql(provider, old && extended, next), before, after),
  ];
  const { lost, consents } = lossesOf(renamed, after, pairing);
  const heading = provider === "sqlite" && consents.length > 0 ? `${consents.join("\n")}\n\n` : "";
  return {
    script: heading + scriptOf(inUtc(provider, withSearches(statements, old?.searches ?? [], state.searches ?? []))),
    lost,
    doubts: doubtsIn(pairing),
    unfilled,
  };
}

const inShell = (text: string): string => (/^[\w.=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** Throws if a plan needs a decision. One refusal names all of them. */
export function demandDecided({ lost, doubts, unfilled }: Plan, { acceptDataLoss }: Instructions): void {
  const flags = doubts.map(({ from, choices }) =>
    choices.map((to) => `--rename ${inShell(`${from}=${to}`)}`).join(" or "),
  );
  const isLosing = lost.length > 0 && !acceptDataLoss;
  const reasons = [
    isLosing && `This would be lost:\n${listed(lost)}`,
    isLosing && flags.length > 0 && `If something was renamed, keep its data with:\n${listed(flags)}`,
    isLosing && "To lose it, add --accept-data-loss.\n",
    unfilled.length > 0 &&
      `Old rows need a value for what is now required. Give it a default, or add one of these (--fill-sql takes an expression):\n${listed(unfilled.map((label) => `--fill ${inShell(`${label}=VALUE`)}`))}`,
  ].filter(Boolean);
  if (reasons.length > 0) throw new CommandError(`No migration was written. ${reasons.join("").trimEnd()}`);
}

/** The state after the last migration. */
export function lastState({ migrations }: Pick<Source, "migrations">): State | undefined {
  const last = migrations.at(-1);
  if (!last || last.snapshot) return last?.snapshot;
  throw new CommandError(
    `${last.name} was written by another tool, so the tables after it are not known. With the resources as they are after it, run \`elysia-jsonapi migrate adopt\`.`,
  );
}

/** Whether the resources have changed since the last migration. */
export const needsMigration = async (source: Source): Promise<boolean> =>
  (await planMigration(lastState(source), source, NO_INSTRUCTIONS)).script !== "";
