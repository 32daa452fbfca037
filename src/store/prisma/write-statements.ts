import { ALL, and, withIds } from "../../query/filter.ts";
import type { ManyToMany, Resource, StoredField } from "../../schema/graph.ts";
import { isScalar } from "../../schema/value-type.ts";
import type { BatchWrite, WrittenRow } from "../batching.ts";
import { MOST_VERSION } from "../batching.ts";
import type { RawRow } from "./projection.ts";
import { project } from "./projection.ts";
import type { Reading } from "./queries.ts";
import type { Compiled, Database, Place } from "./sources.ts";
import { Statement } from "./statement.ts";

type Rows = BatchWrite["rows"];

function storedValue(statement: Statement, { value: type }: StoredField, value: unknown): string {
  const { dialect } = statement;
  if (value === null) return statement.bind(null);
  return isScalar(type) && type.kind !== "bytes"
    ? dialect.value(statement, type, value)
    : (dialect.stored?.(statement, type, value) as string);
}

/** The guard's conditions on other tables. */
function targetConditions(statement: Statement, { kind, resource, guard, willChange }: BatchWrite): string[] {
  if (!guard) return [];
  const conditions = guard.targets.map(({ resource: table, id, where }) => {
    const place = { alias: statement.alias(), depth: 1 };
    // Without a rule, the foreign key keeps the target.
    const lock =
      where === ALL
        ? ""
        : statement.lock([{ table, alias: place.alias, mode: willChange?.(table) ? "update" : "share" }]);
    return `EXISTS (SELECT 1 FROM ${statement.table(table)} ${place.alias} WHERE ${statement.standalone(and(withIds(table, [id]), where), place)}${lock})`;
  });
  const untriggered = statement.dialect.hasNoTrigger?.(statement, statement.table(resource), kind);
  return untriggered ? [...conditions, untriggered] : conditions;
}

function insert(statement: Statement, write: BatchWrite, fields: readonly StoredField[]): string {
  const start = `INSERT INTO ${statement.table(write.resource)}`;
  const columns = fields.map(({ column }) => statement.dialect.quote(column));
  const lists = write.rows.map(({ values }) =>
    fields.map((field) => storedValue(statement, field, values[field.name])),
  );
  const conditions = targetConditions(statement, write);
  if (columns.length === 0) return `${start} DEFAULT VALUES`;
  if (conditions.length > 0) return `${start} (${columns}) SELECT ${lists[0]} WHERE ${conditions.join(" AND ")}`;
  return `${start} (${columns}) VALUES ${lists.map((list) => `(${list})`)}`;
}

function assignments(
  statement: Statement,
  { resource, rows }: BatchWrite,
  fields: readonly StoredField[],
  place: Place,
): string[] {
  const { quote } = statement.dialect;
  let isRow: string[] | undefined;
  const all = fields.map((field) => {
    const [column, first] = [quote(field.column), rows[0]?.values[field.name]];
    if (rows.every(({ values }) => values[field.name] === first))
      return `${column} = ${storedValue(statement, field, first)}`;
    isRow ??= rows.map(({ id = "" }) => statement.condition(withIds(resource, [id]), place));
    const cases = rows.map(
      ({ values }, at) => `WHEN ${isRow?.[at]} THEN ${storedValue(statement, field, values[field.name])}`,
    );
    // No row comes to the ELSE, which gives the values the column's type.
    return `${column} = CASE ${cases.join(" ")} ELSE ${column} END`;
  });
  const version = resource.version && quote(resource.version.column);
  return version && !fields.includes(resource.version as StoredField)
    ? [...all, `${version} = coalesce(${version}, 0) % ${MOST_VERSION} + 1`]
    : all;
}

/** One statement for rows that all have values for these fields, and the way back from what it returns. */
export function writeStatement(
  database: Database,
  write: BatchWrite,
  fields: readonly StoredField[],
): Reading<WrittenRow[]> {
  const { kind, resource, rows, guard, tests } = write;
  const statement = new Statement(database, "locking", write.willChange);
  const table = statement.table(resource);
  // SQLite's RETURNING knows a table by its name alone.
  const place = { alias: database.dialect.quote(resource.table), depth: 0 };
  let text: string;
  if (kind === "create") text = insert(statement, write, fields);
  else {
    const own = and(
      withIds(
        resource,
        (rows as Required<Rows[number]>[]).map(({ id }) => id),
      ),
      guard?.where ?? ALL,
    );
    const where = [statement.condition(own, place), ...targetConditions(statement, write)].join(" AND ");
    const start =
      kind === "delete"
        ? `DELETE FROM ${table}`
        : `UPDATE ${table} SET ${assignments(statement, write, fields, place)}`;
    text = `${start} WHERE ${where}`;
  }
  const projection = project(statement, resource, write.fields, place, []);
  const tried = tests.filter((test) => test !== ALL);
  const flags = tried.map((test, at) => `, CASE WHEN ${statement.standalone(test, place)} THEN 1 ELSE 0 END AS p${at}`);
  const passedBy = (raw: RawRow): readonly boolean[] =>
    tests.map((test) => test === ALL || Number(raw.at(tried.indexOf(test) - tried.length)) === 1);
  return {
    ...statement.finish(`${text} RETURNING ${projection.sql}${flags.join("")}`),
    read: (raws) => projection.read(raws).map((row, at) => ({ row, passed: passedBy(raws[at] as RawRow) })),
  };
}

/** Links are written as SQL: Prisma cannot skip existing pairs on SQLite, and binds each id on its own. */
export function linkStatement(
  database: Database,
  change: "link" | "unlink",
  link: ManyToMany,
  id: string,
  targetIds: readonly string[],
): Compiled {
  const { dialect, columns } = database;
  const statement = new Statement(database);
  const table = statement.table(link);
  const [own, other] = [dialect.quote(link.joinColumn), dialect.quote(link.inverse.joinColumn)];
  const ownId = dialect.value(statement, link.resource.id.value, id);
  const type = link.target.id.value;
  return statement.finish(
    change === "link"
      ? dialect.insertLinks(statement, table, [own, other], ownId, type, targetIds)
      : `DELETE FROM ${table} WHERE ${own}${columns.collate(link.resource.id)} = ${ownId} AND ${dialect.oneOf(statement, other + columns.collate(link.target.id), type, targetIds)}`,
  );
}

/** The id after a table's highest. Only a database with one writer at a time can rely on it. */
export function nextIdQuery(database: Database, resource: Resource): Reading<string> {
  const statement = new Statement(database);
  const { column, value } = resource.id;
  const highest = database.dialect.select(`MAX(${database.dialect.quote(column)})`, value);
  return {
    ...statement.finish(`SELECT ${highest} AS n FROM ${statement.table(resource)}`),
    read: (rows) => String(BigInt(String(rows[0]?.[0] ?? 0)) + 1n),
  };
}

/** Keeps the database from giving a later row the id that a client chose for this one. */
export function passIdStatement(database: Database, resource: Resource, id: string): Compiled | undefined {
  const statement = new Statement(database);
  const text = database.dialect.passId?.(statement, statement.table(resource), resource.id.column, id);
  return text === undefined ? undefined : statement.finish(text);
}

/** The number that this connection has last drawn for a table's id. */
export function lastIdQuery(database: Database, resource: Resource): Reading<string | undefined> | undefined {
  const statement = new Statement(database);
  const text = database.dialect.lastId?.(statement, statement.table(resource), resource.id.column);
  return text === undefined
    ? undefined
    : { ...statement.finish(text), read: (rows) => (rows[0]?.[0] ?? undefined) as string | undefined };
}
