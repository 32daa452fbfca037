import { dependenciesOf } from "../../query/dependencies.ts";
import { idsIn } from "../../query/filter.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Found, Join, Joining, Wishes } from "../joining.ts";
import { type FindQuery, type FoundRow, Unavailable } from "../store.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import type { Executor } from "./executor.ts";
import { columnsOf, type Projection, project, type RawRow } from "./projection.ts";
import { pageOf, type Reading } from "./queries.ts";
import type { Shared } from "./shared.ts";
import { read } from "./shared.ts";
import type { Database, Place } from "./sources.ts";

/** A join sends a target again for each row that leads to it, which past this costs more than a round trip. */
const MOST_ROWS = 201;

/** Each adds to the time that PostgreSQL takes to plan the statement. */
const MOST_JOINS = 6;

/** A join that is to be made, and those that start from its targets. */
interface Chosen {
  readonly join: Join;
  readonly next: readonly Chosen[];
}

/** The distinct targets in the columns of a result that start at `from`. */
function targetsIn(raws: readonly RawRow[], from: number, projection: Projection): FoundRow[] {
  const distinct = new Map<unknown, RawRow>();
  for (const raw of raws)
    if (raw[from] !== null && !distinct.has(raw[from]))
      distinct.set(raw[from], raw.slice(from, from + projection.width));
  return projection.read([...distinct.values()]);
}

/** A page, its total and its targets in one PostgreSQL statement. Only the rows of the page are joined. */
function joinedQuery(database: Database, query: FindQuery, joins: readonly Chosen[], total: boolean): Reading<Found> {
  const { resource, where, sort } = query;
  const { statement, place, projection, rest } = pageOf(database, query);
  const keysOf = (next: readonly Chosen[], parent: Place): string[] =>
    next.map(({ join }, at) => `${statement.parentKey(join.relationship, parent)} AS k${at}`);
  const own: string[] = [];
  if (total) {
    const all = { alias: statement.alias(), depth: 0 };
    // No index gives such an order, so every row is looked at anyway, and a dear filter is better run once.
    const seesAll = sort[0] && sort[0].operand.kind !== "field" && dependenciesOf(where).tables.size > 0;
    const count = seesAll
      ? "COUNT(*) OVER ()"
      : `(SELECT COUNT(*) FROM ${statement.table(resource)} ${all.alias} WHERE ${statement.standalone(where, all)})`;
    own.push(`${count} AS total`);
  }
  const page = `SELECT ${[projection.sql, ...own, ...keysOf(joins, place)].join(", ")} ${rest}`;
  const totalIn = ([first]: readonly RawRow[]): number | undefined =>
    total && first ? Number(first[projection.width]) : undefined;
  if (joins.length === 0)
    return { ...statement.finish(page), read: (raws) => ({ rows: projection.read(raws), total: totalIn(raws) }) };

  const joined: { join: Join; from: number; projection: Projection }[] = [];
  const wanted = [...columnsOf("page", projection), ...(total ? ["page.total"] : [])];
  let clauses = "";
  function add({ join, next }: Chosen, parentKey: string): void {
    const { relationship, fields } = join;
    const { from, place: target, key } = statement.targets(relationship, 1);
    const [projection, name] = [project(statement, relationship.target, fields, target, []), statement.alias()];
    joined.push({ join, from: wanted.length, projection });
    wanted.push(...columnsOf(name, projection));
    // With the limit, this can only be planned as a loop: it keeps the page's order, and never scans all of the targets.
    clauses +=
      ` LEFT JOIN LATERAL (SELECT ${[projection.sql, ...keysOf(next, target)].join(", ")} FROM ${from}` +
      `${statement.where(join.where, target, `${key} = ${parentKey}`)} LIMIT 1) ${name} ON TRUE`;
    for (const [at, each] of next.entries()) add(each, `${name}.k${at}`);
  }
  for (const [at, join] of joins.entries()) add(join, `page.k${at}`);
  const { text, values } = statement.finish(`SELECT ${wanted.join(", ")} FROM (${page}) page${clauses}`);
  function read(raws: RawRow[]): Found {
    const targets = joined.map(({ join, from, projection }) => [join, targetsIn(raws, from, projection)] as const);
    return { rows: projection.read(raws), total: totalIn(raws), joined: new Map(targets) };
  }
  return { text, values, read };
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
    const learning = shared.columns.learn(shared, executor);
    if (learning) await learning;
    const { resource, offset = 0, limit = idsIn(query.where)?.length ?? Number.POSITIVE_INFINITY } = query;
    if (!executor.driver) return { rows: await this.findAlone(query) };
    const isRemote = shared.dialect === postgresDialect;
    // A statement that fails would end a transaction.
    const mayJoin = isRemote && executor.depth === 0 && limit <= MOST_ROWS && !unjoinable.has(resource);
    const joins = mayJoin ? await this.choose(wishes.joins, { left: MOST_JOINS }) : [];
    if (joins.length > 0 || (isRemote && wishes.total)) {
      try {
        return await read(executor, joinedQuery(shared, query, joins, wishes.total));
      } catch (error) {
        if (joins.length === 0 || error instanceof Unavailable) throw error;
      }
    }
    const rows = await this.findAlone(query);
    if (joins.length > 0) unjoinable.add(resource);
    const isLast = rows.length < limit && (rows.length > 0 || offset === 0);
    return { rows, total: wishes.total && isLast ? offset + rows.length : undefined };
  }

  /** A target is looked up once for each row, so it needs an index, and a filter that reads no other table. */
  private async choose(joins: readonly Join[], room: { left: number }): Promise<Chosen[]> {
    const chosen: Chosen[] = [];
    for (const join of joins) {
      const { target, references = target.id } = join.relationship;
      const { tables, hasSql } = dependenciesOf(join.where);
      if (room.left === 0 || tables.size > 0 || hasSql || target.id.parts) continue;
      if (!(await this.shared.indexes.has(this.executor, target, references.column))) continue;
      room.left--;
      chosen.push({ join, next: await this.choose(join.joins, room) });
    }
    return chosen;
  }
}
