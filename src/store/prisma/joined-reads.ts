import { dependenciesOf } from "../../query/dependencies.ts";
import { ALL, type Filter, idsIn } from "../../query/filter.ts";
import type { Found, Join, Joining, Targets, Wishes } from "../joining.ts";
import { type FindQuery, type FoundRow, Unavailable } from "../store.ts";
import type { Dialect } from "./dialects/dialect.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import type { Executor } from "./executor.ts";
import { columnsOf, type Projection, project, type RawRow } from "./projection.ts";
import { pageOf, type Reading, shapeOfPage } from "./queries.ts";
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

/** A join's columns, and the joins whose columns follow them. */
interface Joined {
  readonly projection: Projection;
  readonly next: readonly Joined[];
}

/** A page, with the targets of each join in the order of `everyOf`. */
interface Result extends Omit<Found, "joined"> {
  readonly targets: readonly Targets[];
}

function everyOf(chosen: readonly Chosen[], every: Chosen[] = []): Chosen[] {
  for (const each of chosen) {
    every.push(each);
    everyOf(each.next, every);
  }
  return every;
}

/** The first row of a result for each value in a column, and the place among those of every row. */
function distinctBy(column: number, raws: readonly RawRow[]): { distinct: RawRow[]; positions: number[] } {
  const distinct: RawRow[] = [];
  const known = new Map<unknown, number>();
  const positions = raws.map((raw) => {
    const id = raw[column];
    if (id === null) return -1;
    const position = known.get(id);
    if (position !== undefined) return position;
    known.set(id, distinct.length);
    return distinct.push(raw) - 1;
  });
  return { distinct, positions };
}

function readerOf(page: Projection, total: boolean, joined: readonly Joined[]): (raws: RawRow[]) => Result {
  return (raws) => {
    const targets: Targets[] = [];
    let from = page.names.length + Number(total);
    function follow(joins: readonly Joined[], ofParents: readonly RawRow[], parents: readonly FoundRow[]): void {
      for (const { projection, next } of joins) {
        const { distinct, positions } = distinctBy(from, ofParents);
        const rows = projection.read(distinct, from);
        from += projection.names.length;
        targets.push({ rows, parents, positions });
        follow(next, distinct, rows);
      }
    }
    const rows = page.read(raws);
    // The caller may reorder its rows.
    follow(joined, raws, rows.slice());
    return { rows, total: total && raws[0] ? Number(raws[0][page.names.length]) : undefined, targets };
  };
}

/** A page, its total and its targets in one statement. Only the rows of the page are joined. */
function compile(database: Database, query: FindQuery, joins: readonly Chosen[], total: boolean): Reading<Result> {
  const { resource, where, sort } = query;
  const { statement, place, projection, select: selectPage } = pageOf(database, query);
  const keysOf = (next: readonly Chosen[], parent: Place): string[] =>
    next.map(({ join }) => statement.parentKey(join.relationship, parent));
  const own: string[] = [];
  // No index gives such an order, so every row is looked at anyway, and a dear filter is better run once.
  const seesAll = total && sort[0] && sort[0].operand.kind !== "field" && dependenciesOf(where).tables.size > 0;
  if (total) {
    const all = { alias: statement.alias(), depth: 0 };
    const count = seesAll
      ? "COUNT(*) OVER ()"
      : `(SELECT COUNT(*) FROM ${statement.table(resource)} ${all.alias} WHERE ${statement.standalone(where, all)})`;
    own.push(`${count} AS total`);
  }
  const keys = keysOf(joins, place).map((key, at) => `${key} AS k${at}`);
  const page = selectPage([projection.sql, ...own, ...keys].join(", "), seesAll);
  const wanted = [...columnsOf("page", projection), ...(total ? ["page.total"] : [])];
  let clauses = "";
  function add({ join, next }: Chosen, parentKey: string): Joined {
    const { relationship, fields } = join;
    const { from, place: target, key } = statement.targets(relationship, 1);
    const projection = project(statement, relationship.target, fields, target, []);
    const where = statement.condition(join.where, target);
    const { clause, columns, keys } = (statement.dialect as Required<Dialect>).joinOne(
      { projection, keys: keysOf(next, target), from, key, where, name: statement.alias() },
      parentKey,
    );
    wanted.push(columns);
    clauses += clause;
    return { projection, next: next.map((each, at) => add(each, keys[at] as string)) };
  }
  const joined = joins.map((join, at) => add(join, `page.k${at}`));
  const text = joins.length > 0 ? `SELECT ${wanted.join(", ")} FROM (${page}) page${clauses}` : page;
  return { ...statement.finish(text), read: readerOf(projection, total, joined) };
}

async function findJoined(
  shared: Shared,
  executor: Executor,
  query: FindQuery,
  joins: readonly Chosen[],
  withTotal: boolean,
): Promise<Found> {
  const every = everyOf(joins);
  const shape = shapeOfPage(shared, "joined", query).add(withTotal);
  for (const { join, next } of every)
    shape.add(join.relationship).add(next.length).list(join.fields).filter(join.where);
  const reading = shared.shapes.statement(shape, () => compile(shared, query, joins, withTotal));
  const { rows, total, targets } = await read(executor, reading);
  return { rows, total, joined: new Map(every.map(({ join }, at) => [join, targets[at] as Targets])) };
}

function isOnOwnRow(filter: Filter): boolean {
  if (filter === ALL) return true;
  const { tables, hasSql } = dependenciesOf(filter);
  return tables.size === 0 && !hasSql;
}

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
    const { dialect, unjoinable } = shared;
    // A second statement costs a local database less than a count beside each row does.
    const total = wishes.total && dialect === postgresDialect;
    // A statement that fails would end a transaction.
    const mayJoin = dialect.joinOne && executor.depth === 0 && limit <= MOST_ROWS && !unjoinable.has(resource);
    const joins = mayJoin ? await this.choose(wishes.joins, { left: MOST_JOINS }) : [];
    const totalOf = ({ length }: FoundRow[]): number | undefined =>
      wishes.total && length < limit && (length > 0 || offset === 0) ? offset + length : undefined;
    if (joins.length > 0 || total) {
      try {
        const found = await findJoined(shared, executor, query, joins, total);
        return total ? found : { ...found, total: totalOf(found.rows) };
      } catch (error) {
        if (joins.length === 0 || error instanceof Unavailable) throw error;
      }
    }
    const rows = await this.findAlone(query);
    if (joins.length > 0) unjoinable.add(resource);
    return { rows, total: totalOf(rows) };
  }

  /** A target is looked up once for each row, so it needs an index, and a filter that reads no other table. */
  private async choose(joins: readonly Join[], room: { left: number }): Promise<Chosen[]> {
    const chosen: Chosen[] = [];
    for (const join of joins) {
      const { target, references = target.id } = join.relationship;
      if (room.left === 0 || join.relationship.keyParts || !isOnOwnRow(join.where)) continue;
      const isIndexed = this.shared.indexes.has(this.executor, target, references.column);
      if (isIndexed !== true && !(await isIndexed)) continue;
      room.left--;
      chosen.push({ join, next: join.joins.length > 0 ? await this.choose(join.joins, room) : [] });
    }
    return chosen;
  }
}
