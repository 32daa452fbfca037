import { dependenciesOf } from "../../query/dependencies.ts";
import { idsIn } from "../../query/filter.ts";
import type { Found, Join, Joining, Wishes } from "../joining.ts";
import { type FindQuery, type FoundRow, Unavailable } from "../store.ts";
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

/** The distinct targets in the columns of a result that start at `from`. */
function targetsIn(raws: readonly RawRow[], from: number, projection: Projection): FoundRow[] {
  const seen = new Set<unknown>([null]);
  return projection.read(
    raws.filter((raw) => !seen.has(raw[from]) && seen.add(raw[from])),
    from,
  );
}

/** A page, with the targets of each join in the order of `everyOf`. */
interface Joined extends Omit<Found, "joined"> {
  readonly targets: readonly FoundRow[][];
}

const everyOf = (chosen: readonly Chosen[]): Chosen[] => chosen.flatMap((each) => [each, ...everyOf(each.next)]);

function readerOf(page: Projection, total: boolean, joined: readonly Projection[]): (raws: RawRow[]) => Joined {
  return (raws) => {
    let end = page.width + Number(total);
    const targets = joined.map((projection) => {
      end += projection.width;
      return targetsIn(raws, end - projection.width, projection);
    });
    return { rows: page.read(raws), total: total && raws[0] ? Number(raws[0][page.width]) : undefined, targets };
  };
}

/** A page, its total and its targets in one statement. Only the rows of the page are joined. */
function compile(database: Database, query: FindQuery, joins: readonly Chosen[], total: boolean): Reading<Joined> {
  const { resource, where, sort } = query;
  const { statement, place, projection, select: selectPage } = pageOf(database, query);
  const keysOf = (next: readonly Chosen[], parent: Place): string[] =>
    next.map(({ join }, at) => `${statement.parentKey(join.relationship, parent)} AS k${at}`);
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
  const page = selectPage([projection.sql, ...own, ...keysOf(joins, place)].join(", "), seesAll);
  const joined: Projection[] = [];
  const wanted = [...columnsOf("page", projection), ...(total ? ["page.total"] : [])];
  let clauses = "";
  function add({ join, next }: Chosen, parentKey: string): void {
    const { relationship, fields } = join;
    const { from, place: target, key } = statement.targets(relationship, 1);
    const [projection, name] = [project(statement, relationship.target, fields, target, []), statement.alias()];
    const select = `SELECT ${[projection.sql, ...keysOf(next, target)].join(", ")}`;
    joined.push(projection);
    wanted.push(...columnsOf(name, projection));
    clauses += statement.dialect.joinOne?.(
      { select, from, key, where: statement.condition(join.where, target), name },
      parentKey,
    );
    for (const [at, each] of next.entries()) add(each, `${name}.k${at}`);
  }
  for (const [at, join] of joins.entries()) add(join, `page.k${at}`);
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
  return { rows, total, joined: new Map(every.map(({ join }, at) => [join, targets[at] as FoundRow[]])) };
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
      const { tables, hasSql } = dependenciesOf(join.where);
      if (room.left === 0 || tables.size > 0 || hasSql || join.relationship.keyParts) continue;
      if (!(await this.shared.indexes.has(this.executor, target, references.column))) continue;
      room.left--;
      chosen.push({ join, next: await this.choose(join.joins, room) });
    }
    return chosen;
  }
}
