import { type Filter, idsIn, typeOf } from "../../query/filter.ts";
import type { Resource } from "../../schema/graph.ts";
import { splitId } from "../../schema/scalars.ts";
import type { ValueType } from "../../schema/value-type.ts";
import type { FindQuery, FoundRow, RelatedCountQuery, RelatedQuery } from "../store.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import { orderBy, shapeOfStretch, sortJoins, stretch } from "./order.ts";
import type { Projection } from "./projection.ts";
import { type Extra, project, projectionOf, type RawRow } from "./projection.ts";
import type { Shape } from "./shapes.ts";
import type { Compiled, Database, Place, Targets } from "./sources.ts";
import { Statement } from "./statement.ts";
import { forms } from "./variables.ts";

export interface Reading<Result> extends Compiled {
  read(rows: RawRow[]): Result;
  readonly mayHideRows?: boolean;
}

const modeOf = (where: Filter): "scanning" | undefined => (idsIn(where) ? undefined : "scanning");

/** PostgreSQL converts the columns of the rows that it skips too, unless that is left to a query around the page. */
function convertingLast(list: string, alias: string, rest: string): string {
  const columns = new Set(list.match(new RegExp(`\\b${alias}\\."(?:[^"]|"")*"`, "g")));
  return `SELECT ${list} FROM (SELECT ${[...columns].join(", ")} ${rest}) ${alias}`;
}

/** The parts of a statement that finds rows. `select` writes it; `overAll` says that the list needs the skipped rows. */
export function pageOf(
  database: Database,
  query: FindQuery,
): { statement: Statement; place: Place; projection: Projection; select(list: string, overAll?: boolean): string } {
  const { resource, sort } = query;
  const statement = new Statement(
    database,
    query.lock ? "locking" : query.withKeys ? undefined : modeOf(query.where),
    query.willChange,
  );
  const alias = statement.alias();
  const from = `${statement.table(resource)} ${alias}`;
  const [place, where] = statement.filtered(resource, from, { alias, depth: 0 }, query.where);
  const joins = sortJoins(statement, query, place);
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
    orderBy(statement, sort, place, joins && ((at) => joins.values[at])) +
    stretch(statement, query) +
    (query.lock ? statement.lock([{ table: resource, alias, mode: query.lock }]) : "");
  const skips = database.dialect === postgresDialect && !!query.offset && !query.lock && !query.withKeys;
  const select = (list: string, overAll = false): string =>
    skips && !overAll ? convertingLast(list, alias, rest) : `SELECT ${list} ${rest}`;
  return { statement, place, projection, select };
}

/** All that decides what `pageOf` writes. */
export function shapeOfPage({ shapes }: Database, kind: string, query: FindQuery): Shape {
  const { resource, lock, withKeys, fields, where, sort } = query;
  const shape = shapes.of(kind, query.willChange).add(resource).add(lock).add(withKeys);
  return shapeOfStretch(shape.list(fields).filter(where).sort(sort), query);
}

export const findQuery = (database: Database, query: FindQuery): Reading<FoundRow[]> =>
  database.shapes.statement(shapeOfPage(database, "find", query), () => {
    const { statement, projection, select } = pageOf(database, query);
    const compiled = statement.finish(select(projection.sql));
    return { ...compiled, read: projection.read, mayHideRows: statement.mayHideRows };
  });

const countIn = (rows: RawRow[]): number => Number(rows[0]?.[0]);

export const countQuery = (database: Database, resource: Resource, where: Filter): Reading<number> =>
  database.shapes.statement(database.shapes.of("count").add(resource).filter(where), () => {
    const statement = new Statement(database, modeOf(where));
    const place = { alias: statement.alias(), depth: 0 };
    const from = `${statement.table(resource)} ${place.alias}${statement.where(where, place)}`;
    return { ...statement.finish(`SELECT COUNT(*) AS n FROM ${from}`), read: countIn };
  });

const shapeOfLinks = ({ shapes }: Database, kind: string, query: RelatedCountQuery): Shape =>
  shapes
    .of(kind)
    .holder(query)
    .add(query.relationship)
    .add(query.parentIds.length > 1)
    .filter(query.where);

export const shapeOfRelated = (database: Database, kind: string, query: RelatedQuery): Shape =>
  shapeOfStretch(shapeOfLinks(database, kind, query), query)
    .list(query.fields)
    .sort(query.sort)
    .add(query.inOrder)
    .add(query.limitPerParent);

/** Related rows with their conditions, and the id of each one's parent. */
export function relatedRows(statement: Statement, query: RelatedCountQuery): Targets & { parent: Extra } {
  const { relationship, parentIds, where } = query;
  const { dialect } = statement;
  const targets = statement.targets(relationship, 0);
  const { from, key, idParts } = targets;
  const type = relationship.resource.id.value;
  const { parts = [] } = type;
  const ofParents = idParts
    ? dialect.oneOfRows(
        statement,
        idParts.map((sql, at) => dialect.ordered(sql, parts[at] as ValueType)),
        parts,
        parentIds.map((id) => splitId(parts, id) as unknown[]),
      )
    : statement.variable(query, "parentIds", forms.oneOf(dialect, key, type));
  const repeats = relationship.kind === "manyToMany" && parentIds.length > 1;
  const [place, conditions] = statement.filtered(
    relationship.target,
    from,
    { ...targets.place, repeats },
    where,
    ofParents,
  );
  return { ...targets, from: from + conditions, place, parent: { name: "$parent", sql: idParts ?? key, type } };
}

export const relatedQuery = (database: Database, query: RelatedQuery): Reading<FoundRow[]> =>
  database.shapes.statement(shapeOfRelated(database, "related", query), () => compileRelated(database, query));

function compileRelated(database: Database, query: RelatedQuery): Reading<FoundRow[]> {
  const { relationship: link } = query;
  const statement = new Statement(database);
  const { from, place, keys, second, parent } = relatedRows(statement, query);
  const projection = project(statement, link.target, query.fields, place, [parent]);
  const kept = query.inOrder && link.kind === "manyToMany" && link.order;
  const sorted = orderBy(statement, query.sort, place);
  const order =
    kept && second
      ? ` ORDER BY ${statement.stored(kept.position, { ...second, depth: 0 })}${sorted.replace(" ORDER BY", ",")}`
      : sorted;
  const text =
    query.limitPerParent === undefined
      ? `SELECT ${projection.sql} FROM ${from}${order}`
      : `SELECT * FROM (SELECT ${projection.sql}, ROW_NUMBER() OVER (PARTITION BY ${keys}${order}) AS n FROM ${from}) ranked` +
        ` WHERE n <= ${statement.fixed(() => statement.bind(query.limitPerParent))} ORDER BY n`;
  return { ...statement.finish(text + stretch(statement, query)), read: projection.read };
}

const countsIn =
  ({ read, names }: Projection) =>
  (raws: RawRow[]): Map<string, number> =>
    new Map(read(raws).map(({ $parent }, at) => [$parent as string, Number(raws[at]?.[names.length])]));

export const relatedCountQuery = (database: Database, query: RelatedCountQuery): Reading<Map<string, number>> =>
  database.shapes.statement(shapeOfLinks(database, "counts", query), () => {
    const statement = new Statement(database);
    const { from, keys, parent } = relatedRows(statement, query);
    const projection = projectionOf(database.dialect, [parent]);
    const text = `SELECT ${projection.sql}, COUNT(*) AS n FROM ${from} GROUP BY ${keys}`;
    return { ...statement.finish(text), read: countsIn(projection) };
  });
