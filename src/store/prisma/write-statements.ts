import { ALL, and, withIds } from "../../query/filter.ts";
import type { ManyToMany, Resource, StoredField } from "../../schema/graph.ts";
import type { BatchWrite, WrittenRow } from "../batching.ts";
import { MOST_VERSION } from "../batching.ts";
import type { Values } from "../store.ts";
import type { Projection, RawRow } from "./projection.ts";
import { project } from "./projection.ts";
import type { Reading } from "./queries.ts";
import type { Shape } from "./shapes.ts";
import type { Compiled, Database, Place } from "./sources.ts";
import { Statement, withIdOf } from "./statement.ts";
import { forms } from "./variables.ts";

type Rows = BatchWrite["rows"];

const storedValue = (statement: Statement, field: StoredField, values: Values): string =>
  statement.variable(values, field.name, forms.stored(statement.dialect, field.value));

/** The guard's conditions on other tables. */
function targetConditions(statement: Statement, { kind, resource, guard, willChange }: BatchWrite): string[] {
  if (!guard) return [];
  const conditions = guard.targets.map((target) => {
    const { resource: table, where } = target;
    const place = { alias: statement.alias(), depth: 1 };
    // Without a rule, the foreign key keeps the target.
    const lock =
      where === ALL
        ? ""
        : statement.lock([{ table, alias: place.alias, mode: willChange?.(table) ? "update" : "share" }]);
    return `EXISTS (SELECT 1 FROM ${statement.table(table)} ${place.alias} WHERE ${statement.standalone(and(withIdOf(table, target), where), place)}${lock})`;
  });
  const untriggered = statement.fixed(() =>
    statement.dialect.hasNoTrigger?.(statement, statement.table(resource), kind),
  );
  return untriggered ? [...conditions, untriggered] : conditions;
}

function insert(statement: Statement, write: BatchWrite, fields: readonly StoredField[]): string {
  const start = `INSERT INTO ${statement.table(write.resource)}`;
  const columns = fields.map(({ column }) => statement.dialect.quote(column));
  const lists = write.rows.map(({ values }) => fields.map((field) => storedValue(statement, field, values)));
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
    if (rows.every(({ values }) => Object.is(values[field.name], first)))
      return `${column} = ${storedValue(statement, field, rows[0]?.values as Values)}`;
    isRow ??= rows.map(({ id = "" }) => statement.condition(withIds(resource, [id]), place));
    const cases = rows.map(({ values }, at) => `WHEN ${isRow?.[at]} THEN ${storedValue(statement, field, values)}`);
    // No row comes to the ELSE, which gives the values the column's type.
    return `${column} = CASE ${cases.join(" ")} ELSE ${column} END`;
  });
  const version = resource.version && quote(resource.version.column);
  return version && !fields.includes(resource.version as StoredField)
    ? [...all, `${version} = coalesce(${version}, 0) % ${MOST_VERSION} + 1`]
    : all;
}

/** The tests that are `tried` follow the row's columns. */
function readerOf(projection: Projection, tried: readonly boolean[]): (raws: RawRow[]) => WrittenRow[] {
  function passedBy(raw: RawRow): boolean[] {
    let column = projection.names.length;
    return tried.map((isTried) => !isTried || Number(raw[column++]) === 1);
  }
  return (raws) => projection.read(raws).map((row, at) => ({ row, passed: passedBy(raws[at] as RawRow) }));
}

function shapeOf({ shapes }: Database, write: BatchWrite, fields: readonly StoredField[]): Shape {
  const { kind, resource, rows, guard, tests, willChange } = write;
  const shape = shapes.of(kind, willChange);
  const row = rows[0] as Rows[number];
  // A batch has as many shapes as sizes, and its rows share the cost of compiling.
  if (rows.length > 1) return shape.giveUp();
  shape.add(resource).holder(row).holder(row.values).list(fields).list(write.fields).add(guard?.targets.length);
  for (const { name } of fields) shape.add(row.values[name] === null);
  if (guard) shape.filter(guard.where);
  for (const target of guard?.targets ?? [])
    shape.holder(target).add(target.resource).add(willChange?.(target.resource)).filter(target.where);
  for (const test of tests) shape.filter(test);
  return shape;
}

/** One statement for rows that all have values for these fields, and the way back from what it returns. */
export const writeStatement = (
  database: Database,
  write: BatchWrite,
  fields: readonly StoredField[],
): Reading<WrittenRow[]> =>
  database.shapes.statement(shapeOf(database, write, fields), () => compile(database, write, fields));

function compile(database: Database, write: BatchWrite, fields: readonly StoredField[]): Reading<WrittenRow[]> {
  const { kind, resource, rows, guard, tests } = write;
  const statement = new Statement(database, "locking", write.willChange);
  const table = statement.table(resource);
  // SQLite's RETURNING knows a table by its name alone.
  const place = { alias: database.dialect.quote(resource.table), depth: 0 };
  let text: string;
  if (kind === "create") text = insert(statement, write, fields);
  else {
    const ids = rows.map(({ id }) => id as string);
    const addressed = rows.length > 1 ? withIds(resource, ids) : withIdOf(resource, rows[0] as Rows[number]);
    const own = and(addressed, guard?.where ?? ALL);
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
  return {
    ...statement.finish(`${text} RETURNING ${projection.sql}${flags.join("")}`),
    read: readerOf(
      projection,
      tests.map((test) => test !== ALL),
    ),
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
      ? dialect.insertNew(table, [own, other], dialect.pairs(statement, ownId, type, targetIds))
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
