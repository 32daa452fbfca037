import type { ManyToMany } from "../../schema/graph.ts";
import type { Executor } from "./executor.ts";
import type { Compiled, Database } from "./sources.ts";
import { Statement } from "./statement.ts";

// The statements for a join table that keeps an order. Its numbers may have gaps and ties: a member's id breaks those.

/** The most links in one statement. An update tries each of its rows against all the others. */
const MOST_LINKS = 200;

const inParts = (ids: readonly string[]): string[][] =>
  Array.from({ length: Math.ceil(ids.length / MOST_LINKS) }, (_, at) =>
    ids.slice(at * MOST_LINKS, (at + 1) * MOST_LINKS),
  );

/** The last position among the members of each of some records. */
async function lastPositions(
  database: Database,
  executor: Executor,
  link: ManyToMany,
  ids: readonly string[],
): Promise<Map<string, number>> {
  if (!link.order) return new Map();
  const { dialect } = database;
  const statement = new Statement(database);
  const [own, type] = [dialect.quote(link.joinColumn), link.resource.id.value];
  const text =
    `SELECT ${dialect.select(own, type)} AS k, MAX(${dialect.quote(link.order.position.column)}) AS n FROM ${statement.table(link)}` +
    ` WHERE ${dialect.oneOf(statement, own, type, ids)} GROUP BY ${own}`;
  const rows = await executor.rows(statement.finish(text));
  return new Map(rows.map(([id, last]) => [String(id), Number(last ?? 0)]));
}

/** Statements that add links, each at the end of every order that it is in. */
export async function appendStatements(
  database: Database,
  executor: Executor,
  link: ManyToMany,
  id: string,
  targetIds: readonly string[],
): Promise<Compiled[]> {
  const { dialect } = database;
  const { inverse } = link;
  const last = (await lastPositions(database, executor, link, [id])).get(id) ?? 0;
  const lastOfTargets = await lastPositions(database, executor, inverse, targetIds);
  const names = [link.joinColumn, inverse.joinColumn, link.order?.position.column, inverse.order?.position.column];
  const columns = names.filter((name) => name !== undefined).map(dialect.quote);
  return inParts(targetIds).map((part, number) => {
    const statement = new Statement(database);
    const rows = part.map((targetId, at) => [
      dialect.value(statement, link.resource.id.value, id),
      dialect.value(statement, link.target.id.value, targetId),
      ...(link.order ? [last + number * MOST_LINKS + at + 1] : []),
      ...(inverse.order ? [(lastOfTargets.get(targetId) ?? 0) + 1] : []),
    ]);
    return statement.finish(
      dialect.insertNew(statement.table(link), columns, `VALUES ${rows.map((row) => `(${row})`)}`),
    );
  });
}

export function reorderStatements(
  database: Database,
  link: ManyToMany,
  id: string,
  targetIds: readonly string[],
): Compiled[] {
  const { dialect, columns } = database;
  const type = link.target.id.value;
  const position = dialect.quote(link.order?.position.column as string);
  const own = dialect.quote(link.joinColumn) + columns.collate(link.resource.id);
  const other = dialect.quote(link.inverse.joinColumn) + columns.collate(link.target.id);
  return inParts(targetIds).map((part, number) => {
    const statement = new Statement(database);
    const cases = part.map(
      (each, at) => `WHEN ${other} = ${dialect.value(statement, type, each)} THEN ${number * MOST_LINKS + at + 1}`,
    );
    return statement.finish(
      `UPDATE ${statement.table(link)} SET ${position} = CASE ${cases.join(" ")} ELSE ${position} END` +
        ` WHERE ${own} = ${dialect.value(statement, link.resource.id.value, id)} AND ${dialect.oneOf(statement, other, type, part)}`,
    );
  });
}
