import { Database } from "bun:sqlite";
import type { Migration } from "../../migrate/folder.ts";
import { standingOf } from "../../migrate/history.ts";
import { listed } from "../../migrate/migration-error.ts";
import { statementsOf } from "../../migrate/sql-text.ts";
import type { Target } from "../../migrate/target.ts";
import { openTarget } from "../../migrate/up.ts";
import { suggest } from "../../schema/names.ts";
import { CommandError } from "../command-error.ts";
import { pushSql } from "../schema-engine.ts";
import { scriptOf } from "./changes.ts";
import { NO_INSTRUCTIONS, planMigration } from "./plan.ts";
import type { Snapshot, Source, State } from "./source.ts";
import { structureOf } from "./structure.ts";
import { addSnapshot, writeMigration } from "./write.ts";

interface Fit {
  /** What the database lacks, in words. */
  readonly lacking: readonly string[];
  readonly isExact: boolean;
}

/** Of a schema that is the user's, only tables and columns are compared: the engine misreads what it cannot express. */
async function fitOf({ provider, printed }: Source, target: Target, url: string, state: State): Promise<Fit> {
  const schema = state.schema.join("\n");
  const [present, { tables }] = [await target.columns(), await structureOf(provider, schema)];
  const missing = [...tables].flatMap(([id, { columns }]) =>
    present.has(id)
      ? [...columns.keys()].filter((name) => !present.get(id)?.includes(name)).map((name) => `the column ${id}.${name}`)
      : [`the table ${id}`],
  );
  const isWhole = [...present].every(([id, columns]) => tables.get(id)?.columns.size === columns.length);
  if (missing.length > 0 || !printed) return { lacking: missing, isExact: missing.length === 0 && isWhole };
  const changes = statementsOf(await pushSql(provider, url, schema), provider).map(
    ({ sql }) => sql.split("\n")[0] as string,
  );
  const lacking = changes.filter(
    (sql) => /^(CREATE|ALTER)/.test(sql) && !/^CREATE SCHEMA|" (DROP CONSTRAINT|RENAME TO) /.test(sql),
  );
  return {
    lacking: lacking.map((sql) => sql.replace(/^CREATE TABLE "new_(.*)" \($/, "the table $1 as it is declared")),
    isExact: changes.length === 0,
  };
}

/** All that a SQLite file is made of, since a Prisma schema has no views, triggers or checks. */
function dumpOf(path: string): string {
  using database = new Database(path, { readonly: true });
  const statements = database.query(
    `SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL AND name NOT GLOB 'sqlite_*' AND tbl_name <> '_prisma_migrations'
     AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow') ORDER BY type <> 'table', type <> 'view', rowid`,
  );
  return scriptOf(statements.values().map(([sql]) => (/--.*$/.test(String(sql)) ? `${sql}\n` : String(sql))));
}

/** The first of the latest migrations whose tables the database has. One that changes only rows must still run. */
async function reachedBy(
  migrations: readonly Migration<Snapshot>[],
  fit: (state: State) => Promise<Fit>,
): Promise<Migration<Snapshot> | undefined> {
  const fitting: [Migration<Snapshot>, Fit][] = [];
  for (const migration of migrations.toReversed())
    if (migration.snapshot) fitting.push([migration, await fit(migration.snapshot)]);
  const [best] =
    fitting.find(([, { isExact }]) => isExact) ?? fitting.find(([, { lacking }]) => lacking.length === 0) ?? [];
  let at = best ? migrations.indexOf(best) : -1;
  while (at > 0 && String(migrations[at - 1]?.snapshot?.schema) === String(best?.snapshot?.schema)) at--;
  return migrations[at];
}

/** Brings a database that was made in another way under migrations. It changes no table. Returns what to tell the user. */
export async function adopt(source: Source, url: string, as?: string): Promise<string[]> {
  const { folder, state, provider, printed } = source;
  await using target = await openTarget(url, folder, false);
  const [history, told] = [await target.history(), [] as string[]];
  if (target.provider !== provider)
    throw new CommandError(`The Prisma schema is for ${provider}, and the URL is for ${target.provider}.`);
  if ((await target.columns()).size === 0)
    throw new CommandError(
      `${target.place} has no tables, so there is nothing to adopt. Use \`migrate new\` and \`migrate up\`.`,
    );
  const fit = (each: State): Promise<Fit> => fitOf(source, target, url, each);
  let { migrations } = source;
  let reached: Migration<Snapshot> | undefined = migrations.find(({ name }) => name === as);
  if (as !== undefined && !reached)
    throw new CommandError(
      `${folder} has no ${as}.${suggest(
        as,
        migrations.map(({ name }) => name),
      )}`,
    );
  const last = migrations.at(-1);
  if (history.length > 0) {
    const { pending, ahead } = standingOf(migrations, history);
    if (!last?.snapshot && pending.length + ahead.length > 0)
      throw new CommandError(
        `${target.place} and ${folder} must have the same migrations first. See \`migrate status\`.`,
      );
  }
  if (!last?.snapshot) {
    const { lacking } = await fit(state);
    if (lacking.length > 0)
      throw new CommandError(
        `Nothing was changed, because ${target.place} lacks what the resources have:\n${listed(lacking)}Adopt it with the resources that it was made for, or \`push\` first.`,
      );
    if (last) addSnapshot(source, last);
    else {
      const script =
        provider === "sqlite" && !printed
          ? dumpOf(target.place)
          : (await planMigration(undefined, source, NO_INSTRUCTIONS)).script;
      migrations = [writeMigration(source, "init", script)];
    }
    reached ??= migrations.at(-1);
    told.push(last ? `Noted that ${last.name} leads to the present resources.` : `Wrote ${folder}/${reached?.name}.`);
  }
  if (history.length > 0) return told.length > 0 ? told : [`${target.place} has a history already.`];
  reached ??= await reachedBy(migrations, fit);
  if (!reached)
    throw new CommandError(
      `The tables of ${target.place} are not those of any migration. Name the last one that it has with --as.`,
    );
  const applied = migrations.slice(0, migrations.indexOf(reached) + 1);
  await target.exclusively(async () => {
    if ((await target.history()).length > 0) return;
    for (const migration of applied) await target.record(migration);
  });
  return [...told, `Marked ${target.place} as migrated up to ${reached.name}.`];
}
