import { connectPostgres, messageOf, type Postgres } from "../../migrate/postgres/connection.ts";
import { targetOn } from "../../migrate/postgres/target.ts";
import { identifier, NAME } from "../../migrate/sql-text.ts";
import type { Schema } from "../../schema/schema.ts";
import { SEARCH_PREFIX, type SearchIndex, searchIndexesOf } from "../../store/prisma/search-index.ts";
import { CommandError } from "../command-error.ts";
import { changesIn, inUtc, scriptOf } from "../migrate/changes.ts";
import { tableId } from "../migrate/layout.ts";
import { withSearches } from "../migrate/searches.ts";
import { QUALIFIED, qualified, type Structure, structureIn, structureOf, tableNamed } from "../migrate/structure.ts";
import { migrationSql, presentSql, pushSql } from "../schema-engine.ts";
import type { PushOptions } from "./options.ts";
import { demandFit, historyRefusal, lossRefusal, outcomeOf } from "./refusals.ts";
import { review } from "./review.ts";

/** The comment on each index and key that `push` makes. It never drops one without it. */
const MARK = "Declared in the resources.";

const OWN = `
  SELECT relname::text AS name FROM pg_class WHERE obj_description(oid, 'pg_class') = $1
  UNION SELECT conname::text FROM pg_constraint WHERE obj_description(oid, 'pg_constraint') = $1`;

const ownNames = async ({ query }: Postgres): Promise<Set<string>> =>
  new Set((await query<{ name: string }>(OWN, [MARK])).map(({ name }) => name));

const marksFor = ({ indexes, constraints }: Structure): string[] => [
  ...indexes.map(({ name, table }) => `COMMENT ON INDEX ${qualified({ name, schema: table.schema })} IS '${MARK}'`),
  ...constraints.map(
    ({ name, table }) => `COMMENT ON CONSTRAINT ${identifier(name)} ON ${qualified(table)} IS '${MARK}'`,
  ),
];

/** Whether a database is empty or was made by `push`. One that cannot be reached is for the server to report. */
export async function isPushed(url: string): Promise<boolean> {
  try {
    await using database = await connectPostgres(url, { create: true });
    const target = targetOn(database, url);
    return (
      (await target.history()).length === 0 &&
      ((await target.columns()).size === 0 || (await ownNames(database)).size > 0)
    );
  } catch (error) {
    console.error(`warning: ${(error as Error).message}`);
    return false;
  }
}

const DROPPING = new RegExp(
  `^(?:DROP INDEX (?:IF EXISTS )?(${QUALIFIED})|ALTER TABLE (${QUALIFIED}) DROP CONSTRAINT (${NAME}))$`,
);

async function changesFor(
  database: Postgres,
  printed: string,
  [present, wanted]: readonly [Structure, Structure],
  { url, reset }: PushOptions,
): Promise<readonly string[]> {
  if (reset) {
    const drops = [...present.tables.values()].map((table) => `DROP TABLE IF EXISTS ${qualified(table)} CASCADE`);
    return [
      ...drops,
      ...changesIn(
        "postgresql",
        await migrationSql("postgresql", undefined, printed),
        structureIn("", "postgresql"),
        wanted,
      ),
    ];
  }
  const own = (await ownNames(database)).union(
    new Set([...wanted.indexes, ...wanted.constraints].map(({ name }) => name)),
  );
  const changes = changesIn("postgresql", await pushSql("postgresql", url, printed), present, wanted).filter((sql) => {
    const [, index, table, name = index] = DROPPING.exec(sql) ?? [];
    return !name || own.has(tableNamed(name).name) || (table && !wanted.tables.has(tableId(tableNamed(table))));
  });
  return inUtc("postgresql", changes);
}

/** The engine does not see an index on an expression. */
async function withSearchIndexes(
  { query }: Postgres,
  changes: readonly string[],
  wanted: readonly SearchIndex[],
): Promise<string[]> {
  const found = await query<{ name: string; schema: string; table: string }>(
    `SELECT indexname::text AS name, schemaname::text AS schema, tablename::text AS table FROM pg_indexes
     WHERE starts_with(indexname, $1) AND (schemaname = current_schema() OR schemaname = ANY($2))`,
    [SEARCH_PREFIX, wanted.flatMap(({ schema }) => schema ?? [])],
  );
  const present = found.map(({ name, schema, table }) => ({
    ...{ table, names: [name], drop: [`DROP INDEX IF EXISTS ${qualified({ name, schema })}`] },
    create: wanted.find(({ names }) => names.includes(name))?.create ?? [],
  }));
  return withSearches(changes, present, wanted);
}

export async function pushPostgres(schema: Schema<unknown>, printed: string, options: PushOptions): Promise<string> {
  await using database = await connectPostgres(options.url, { create: !options.dryRun });
  const [target, wanted] = [targetOn(database, options.url), await structureOf("postgresql", printed)];
  const present = structureIn(await presentSql("postgresql", options.url, printed), "postgresql");
  const changes = await changesFor(database, printed, [present, wanted], options);
  const statements = await withSearchIndexes(
    database,
    changes,
    searchIndexesOf("postgresql", schema.resources.values()),
  );
  if (statements.length === 0) return "";
  if ((await target.history()).length > 0) throw historyRefusal(target.place);
  if (options.dryRun) return scriptOf(statements).trimEnd();
  return await target.exclusively(async () => {
    const found = await review(
      options.reset ? [] : [...present.tables.values()],
      wanted,
      schema,
      async (table, condition) =>
        Number(
          (await database.query<{ count: string }>(`SELECT count(*) FROM ${qualified(table)} WHERE ${condition}`))[0]
            ?.count,
        ),
    );
    demandFit(found);
    if (found.losses.length > 0 && !options.acceptDataLoss) throw lossRefusal(found.losses, []);
    await database.query(scriptOf([...statements, ...marksFor(wanted)])).catch((error: unknown) => {
      throw new CommandError(`Nothing was changed in ${target.place}: ${messageOf(error)}`);
    });
    return outcomeOf(target.place, present.tables.size === 0, options.reset, found.losses);
  });
}
