import { dependenciesOf } from "../../query/dependencies.ts";
import { idsIn } from "../../query/filter.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Found, Join, Joining, Wishes } from "../joining.ts";
import { type FindQuery, type FoundRow, Unavailable } from "../store.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import type { Executor } from "./executor.ts";
import { type Projection, project, type RawRow } from "./projection.ts";
import { pageOf, type Reading } from "./queries.ts";
import type { Shared } from "./shared.ts";
import { read } from "./shared.ts";
import type { Database } from "./sources.ts";

/** A join sends a target again for each row that leads to it, which past this costs more than a round trip. */
const MOST_ROWS = 201;

/** The time that PostgreSQL takes to plan grows quickly with their number. */
const MOST_JOINS = 4;

const isJoinable = ({ relationship, where }: Join): boolean => {
  const { tables, hasSql } = dependenciesOf(where);
  return tables.size === 0 && !hasSql && !relationship.target.id.parts;
};

/** The distinct targets in the columns of a result that start at `from`. */
function targetsIn(raws: readonly RawRow[], from: number, projection: Projection): FoundRow[] {
  const distinct = new Map<unknown, RawRow>();
  for (const raw of raws)
    if (raw[from] !== null && !distinct.has(raw[from]))
      distinct.set(raw[from], raw.slice(from, from + projection.width));
  return projection.read([...distinct.values()]);
}

/** A page, its total and its targets in one PostgreSQL statement. Only the rows of the page are joined. */
function joinedQuery(database: Database, query: FindQuery, { joins, total }: Wishes): Reading<Found> {
  const { resource, where, sort } = query;
  const { statement, place, projection, rest } = pageOf(database, query);
  const own = joins.map(({ relationship }, at) => `${statement.parentKey(relationship, place)} AS k${at}`);
  if (total) {
    const all = { alias: statement.alias(), depth: 0 };
    // No index gives such an order, so every row is looked at anyway, and a dear filter is better run once.
    const seesAll = sort[0] && sort[0].operand.kind !== "field" && dependenciesOf(where).tables.size > 0;
    const count = seesAll
      ? "COUNT(*) OVER ()"
      : `(SELECT COUNT(*) FROM ${statement.table(resource)} ${all.alias} WHERE ${statement.standalone(where, all)})`;
    own.push(`${count} AS total`);
  }
  const page = `SELECT ${[projection.sql, ...own].join(", ")} ${rest}`;
  const position = projection.width + own.length;
  const totalIn = ([first]: readonly RawRow[]): number | undefined =>
    total && first ? Number(first[position - 1]) : undefined;
  if (joins.length === 0)
    return { ...statement.finish(page), read: (raws) => ({ rows: projection.read(raws), total: totalIn(raws) }) };

  const joined: { join: Join; from: number; projection: Projection }[] = [];
  let clauses = "";
  let width = position + 1;
  function add(join: Join, parentKey: string): void {
    if (joined.length === MOST_JOINS) return;
    const { relationship, fields } = join;
    const { from, place: target, key } = statement.targets(relationship, 1);
    const projection = project(statement, relationship.target, fields, target, []);
    joined.push({ join, from: width, projection });
    width += projection.width;
    clauses += ` LEFT JOIN ${from} ON ${key} = ${parentKey} AND ${statement.condition(join.where, target)}`;
    for (const next of join.joins.filter(isJoinable)) add(next, statement.parentKey(next.relationship, target));
  }
  for (const [at, join] of joins.entries()) add(join, `page.k${at}`);
  const text =
    `SELECT page.*, ${joined.map((each) => each.projection.sql).join(", ")}` +
    ` FROM (SELECT *, (ROW_NUMBER() OVER ())::int AS n FROM (${page}) found) page${clauses}`;
  return {
    ...statement.finish(text),
    read(raws) {
      // A join may change the order, and repeats a row if a view has its target twice.
      const ordered: RawRow[] = [];
      for (const raw of raws) ordered[Number(raw[position]) - 1] = raw;
      const targets = joined.map(({ join, from, projection }) => [join, targetsIn(raws, from, projection)] as const);
      return { rows: projection.read(ordered), total: totalIn(raws), joined: new Map(targets) };
    },
  };
}

/** Resources with a key whose column cannot be compared with its target's, as text cannot with a `uuid`. */
const unjoinable = new WeakSet<Resource>();

/** Saves statements, where nobody but the database would see the difference. */
export class JoinedReads implements Joining {
  constructor(
    private readonly shared: Shared,
    private readonly executor: Executor,
    private readonly findAlone: (query: FindQuery) => Promise<FoundRow[]>,
  ) {}

  async find(query: FindQuery, wishes: Wishes): Promise<Found> {
    const { shared, executor } = this;
    const { resource, offset = 0, limit = idsIn(query.where)?.length ?? Number.POSITIVE_INFINITY } = query;
    if (!executor.driver) return { rows: await this.findAlone(query) };
    const isRemote = shared.dialect === postgresDialect;
    // A statement that fails would end a transaction.
    const mayJoin = isRemote && executor.depth === 0 && limit <= MOST_ROWS && !unjoinable.has(resource);
    const joins = mayJoin ? wishes.joins.filter(isJoinable) : [];
    if (joins.length > 0 || (isRemote && wishes.total)) {
      try {
        return await read(executor, joinedQuery(shared, query, { joins, total: wishes.total }));
      } catch (error) {
        if (joins.length === 0 || error instanceof Unavailable) throw error;
      }
    }
    const rows = await this.findAlone(query);
    if (joins.length > 0) unjoinable.add(resource);
    const isLast = rows.length < limit && (rows.length > 0 || offset === 0);
    return { rows, total: wishes.total && isLast ? offset + rows.length : undefined };
  }
}
