import { dependenciesOf } from "../../query/dependencies.ts";
import type { Operand } from "../../query/filter.ts";
import { type Filter, idsIn, typeOf } from "../../query/filter.ts";
import type { Resource } from "../../schema/graph.ts";
import type { FindQuery, FoundRow, RelatedCountQuery, RelatedQuery } from "../store.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import type { Projection } from "./projection.ts";
import { type Extra, project, type RawRow } from "./projection.ts";
import type { Compiled, Database, Place } from "./sources.ts";
import { Statement } from "./statement.ts";

export interface Reading<Result> extends Compiled {
  read(rows: RawRow[]): Result;
  readonly mayHideRows?: boolean;
}

/** PostgreSQL keeps a prepared statement's plan only if it knows the limit. A longer page takes far more than its plan. */
const MOST_WRITTEN_OUT = 201;

export function stretch(statement: Statement, limit = Number.POSITIVE_INFINITY, offset = 0): string {
  if (limit === Number.POSITIVE_INFINITY && offset === 0) return "";
  const rows = (count: number): string => statement.dialect.count(statement, Math.min(count, Number.MAX_SAFE_INTEGER));
  // Only PostgreSQL has OFFSET without LIMIT.
  return ` LIMIT ${Number.isInteger(limit) && limit <= MOST_WRITTEN_OUT ? limit : rows(limit)}${offset > 0 ? ` OFFSET ${rows(offset)}` : ""}`;
}

const modeOf = (where: Filter): "scanning" | undefined => (idsIn(where) ? undefined : "scanning");

/** The most tables that are joined to sort by. */
const MOST_SORT_JOINS = 2;

/** PostgreSQL runs a subquery in an `ORDER BY` once for each row, but can hash a join. */
function sortJoins(
  statement: Statement,
  { sort }: FindQuery,
  root: Place,
): { clauses: string; values: (string | undefined)[] } {
  let [clauses, left] = ["", MOST_SORT_JOINS];
  function reach(operand: Operand, place: Place): string | undefined {
    if (operand.kind === "field") return statement.operand(operand, place);
    if (operand.kind !== "through" || left === 0) return undefined;
    const { relationship: link, where } = operand;
    if (link.kind !== "belongsTo" || link.references || dependenciesOf(where).tables.size > 0) return undefined;
    const [before, { from, place: target, key }] = [clauses, statement.targets(link, 1)];
    left--;
    clauses += ` LEFT JOIN ${from} ON ${key} = ${statement.parentKey(link, place)} AND ${statement.condition(where, target)}`;
    const value = reach(operand.operand, target);
    if (value === undefined) clauses = before;
    return value;
  }
  const values = sort.map(({ operand }) => reach(operand, root));
  return { clauses, values };
}

/** The parts of a statement that finds rows. `rest` starts at its `FROM`. */
export function pageOf(
  database: Database,
  query: FindQuery,
): { statement: Statement; place: Place; projection: Projection; rest: string } {
  const { resource, sort } = query;
  const statement = new Statement(
    database,
    query.lock ? "locking" : query.withKeys ? undefined : modeOf(query.where),
    query.willChange,
  );
  const alias = statement.alias();
  const from = `${statement.table(resource)} ${alias}`;
  const [place, where] = statement.filtered(resource, from, { alias, depth: 0 }, query.where);
  const isJoined =
    database.dialect === postgresDialect && !query.lock && sort.some(({ operand }) => operand.kind === "through");
  const joins = isJoined ? sortJoins(statement, query, place) : undefined;
  const keys = (query.withKeys ? sort : []).map(
    ({ operand }, at): Extra => ({
      name: "$keys",
      sql: joins?.values[at] ?? statement.operand(operand, place),
      type: typeOf(operand),
    }),
  );
  const projection = project(statement, resource, query.fields, place, keys);
  const rest =
    `FROM ${from}${joins?.clauses ?? ""}${where}` +
    statement.orderBy(sort, place, joins && ((at) => joins.values[at])) +
    stretch(statement, query.limit, query.offset) +
    (query.lock ? statement.lock([{ table: resource, alias, mode: query.lock }]) : "");
  return { statement, place, projection, rest };
}

export function findQuery(database: Database, query: FindQuery): Reading<FoundRow[]> {
  const { statement, projection, rest } = pageOf(database, query);
  const { text, values } = statement.finish(`SELECT ${projection.sql} ${rest}`);
  return { text, values, read: projection.read, mayHideRows: statement.mayHideRows };
}

export function countQuery(database: Database, resource: Resource, where: Filter): Reading<number> {
  const statement = new Statement(database, modeOf(where));
  const place = { alias: statement.alias(), depth: 0 };
  const text = `SELECT COUNT(*) AS n FROM ${statement.table(resource)} ${place.alias}${statement.where(where, place)}`;
  return { ...statement.finish(text), read: (rows) => Number(rows[0]?.[0]) };
}

function relatedRows(
  statement: Statement,
  { relationship, parentIds, where }: RelatedCountQuery,
): { from: string; place: Place; key: string } {
  const { from, place: bare, key } = statement.targets(relationship, 0);
  const ofParents = statement.dialect.oneOf(statement, key, relationship.resource.id.value, parentIds);
  const repeats = relationship.kind === "manyToMany" && parentIds.length > 1;
  const [place, conditions] = statement.filtered(relationship.target, from, { ...bare, repeats }, where, ofParents);
  return { from: from + conditions, place, key };
}

export function relatedQuery(database: Database, query: RelatedQuery): Reading<FoundRow[]> {
  const { resource, target } = query.relationship;
  const statement = new Statement(database);
  const { from, place, key } = relatedRows(statement, query);
  const projection = project(statement, target, query.fields, place, [
    { name: "$parent", sql: key, type: resource.id.value },
  ]);
  const order = statement.orderBy(query.sort, place);
  const text =
    query.limitPerParent === undefined
      ? `SELECT ${projection.sql} FROM ${from}${order}`
      : `SELECT * FROM (SELECT ${projection.sql}, ROW_NUMBER() OVER (PARTITION BY ${key}${order}) AS n FROM ${from}) ranked` +
        ` WHERE n <= ${statement.bind(query.limitPerParent)} ORDER BY n`;
  return { ...statement.finish(text + stretch(statement, query.limit)), read: projection.read };
}

export function relatedCountQuery(database: Database, query: RelatedCountQuery): Reading<Map<string, number>> {
  const statement = new Statement(database);
  const { from, key } = relatedRows(statement, query);
  const parent = database.dialect.select(key, query.relationship.resource.id.value);
  return {
    ...statement.finish(`SELECT ${parent} AS k, COUNT(*) AS n FROM ${from} GROUP BY ${key}`),
    read: (rows) => new Map(rows.map(([id, count]) => [String(id), Number(count)])),
  };
}
