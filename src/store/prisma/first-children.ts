import { hasCount } from "../../query/filter.ts";
import { keyFields } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { FoundRow, RelatedQuery } from "../store.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import { sqliteDialect } from "./dialects/sqlite.ts";
import type { Executor } from "./executor.ts";
import { orderBy, stretch } from "./order.ts";
import { columnsOf, project } from "./projection.ts";
import { type Reading, shapeOfRelated } from "./queries.ts";
import type { Shared } from "./shared.ts";
import type { Place } from "./sources.ts";
import { Statement } from "./statement.ts";
import { forms } from "./variables.ts";

/** A filter's subqueries may be run anew for each parent, and MySQL has to be sent the whole query for each. */
const MOST_PARENTS = 200;
const MOST_SUBQUERIES = 3;
const MOST_VALUES = 30_000;

/** Without such an index, each parent would cost a search through the whole table. */
function hasIndex(
  { indexes }: Shared,
  executor: Executor,
  { relationship: link, sort }: RelatedQuery,
): Awaitable<boolean> {
  const fields = sort.flatMap(({ operand }) => (operand.kind === "field" ? [operand.field] : []));
  const [first] = fields;
  if (!first || fields.length < sort.length) return false;
  if (link.kind !== "manyToMany") return indexes.has(executor, link.target, link.inverse.column, first.column);
  return first.kind === "id" && indexes.has(executor, link, link.joinColumn, link.inverse.joinColumn);
}

/**
 * A statement that reads the first children of each parent from an index, and stops there. There is none if ranking all
 * of the children is the safer way.
 */
export async function firstChildrenQuery(
  shared: Shared,
  executor: Executor,
  query: RelatedQuery,
): Promise<Reading<FoundRow[]> | undefined> {
  const { parentIds, limitPerParent } = query;
  if (limitPerParent === undefined || parentIds.length === 0 || query.inOrder || hasCount(query.where))
    return undefined;
  if (!(await hasIndex(shared, executor, query))) return undefined;
  const isFew = parentIds.length <= MOST_PARENTS;
  // SQLite sorts more slowly under a limit, so one that cannot be reached is left out.
  const needed = parentIds.length * limitPerParent <= (query.limit ?? 0) ? { ...query, limit: undefined } : query;
  const shape = shapeOfRelated(shared, "first children", needed).add(isFew);
  return shared.shapes.statement(shape, () => compile(shared, needed, isFew));
}

function compile(shared: Shared, query: RelatedQuery, isFew: boolean): Reading<FoundRow[]> | undefined {
  const { relationship: link, parentIds, sort, limitPerParent } = query;
  const { resource, target } = link;
  const { dialect } = shared;
  const type = resource.id.value;
  const statement = new Statement(shared);
  const { from, place, key, second } = statement.targets(link, 0);
  const condition = statement.condition(query.where, place);
  if (statement.subqueries > (isFew ? MOST_SUBQUERIES : 0)) return undefined;
  // Not every planner sees that the join table's index has the order of the ids.
  const joinColumn = link.kind === "manyToMany" && `${second?.alias}.${dialect.quote(link.inverse.joinColumn)}`;
  const ending =
    orderBy(statement, sort, place, joinColumn ? () => joinColumn : undefined) +
    statement.fixed(() => stretch(statement, { limit: limitPerParent }));
  const firstOf = (parent: string): string => `FROM ${from} WHERE ${key} = ${parent} AND ${condition}${ending}`;
  const projectAt = (at: Place, parent: string) =>
    project(statement, target, query.fields, at, [{ name: "$parent", sql: parent, type }]);
  const parents = (like: string): string => statement.variable(query, "parentIds", forms.eachOf(dialect, type, like));
  const most = stretch(statement, query);

  if (dialect === sqliteDialect) {
    // SQLite has no LATERAL, but a correlated subquery can pick the ids.
    const outer = { alias: statement.alias(), depth: 0 };
    const idAt = (at: Place): string =>
      keyFields(target)
        .map((field) => statement.stored(field, at))
        .join(", ");
    const projection = projectAt(outer, "parent.value");
    const text =
      `SELECT ${projection.sql} FROM (${parents("")}) parent` +
      ` CROSS JOIN ${statement.table(target)} ${outer.alias}` +
      ` WHERE (${idAt(outer)}) IN (SELECT ${idAt(place)} ${firstOf("parent.value")})${orderBy(statement, sort, outer)}${most}`;
    return { ...statement.finish(text), read: projection.read };
  }

  const projection = projectAt(place, key);
  if (dialect === postgresDialect) {
    // This can only be planned as a loop, which keeps each parent's children in order.
    const text = `SELECT children.* FROM (${parents(`SELECT ${key} FROM ${from}`)}) parent CROSS JOIN LATERAL (SELECT ${projection.sql} ${firstOf("parent.value")}) children`;
    return { ...statement.finish(text + most), read: projection.read };
  }

  if (!isFew) return undefined;
  const columns = [projection.sql, ...sort.map(({ operand }, at) => `${statement.operand(operand, place)} AS s${at}`)];
  const branches = parentIds.map(
    (id) => `(SELECT ${columns.join(", ")} ${firstOf(dialect.value(statement, type, id))})`,
  );
  const order = orderBy(statement, sort, place, (at) => `s${at}`);
  const compiled = statement.finish(
    `SELECT ${columnsOf("children", projection).join(", ")} FROM (${branches.join(" UNION ALL ")}) children${order}${most}`,
  );
  return compiled.values.length > MOST_VALUES ? undefined : { ...compiled, read: projection.read };
}
