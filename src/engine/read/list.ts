import { Cursors } from "../../query/cursor.ts";
import { ALL, and, type Filter, type SortTerm, withIds } from "../../query/filter.ts";
import { choosePaging, type Page, type Paging, pageParameters, type Range, settingsFor } from "../../query/paging.ts";
import { builtInPagings } from "../../query/pagings.ts";
import { toRecords } from "../../query/records.ts";
import type { ListQuery, Loaded } from "../../query/selection.ts";
import { reversed, withTieBreak } from "../../query/sort.ts";
import { TypedQueryReader } from "../../query/typed-query.ts";
import type { Row } from "../../schema/graph.ts";
import type { FoundRow } from "../../store/store.ts";
import { secureFilter } from "../access/secure.ts";
import type { Session } from "../context/session.ts";
import { transact } from "../context/transaction.ts";
import { hasHooks, isHandled, isStored, runHandlers, runHooks } from "../context/user-code.ts";
import { rowOf } from "../storage/handled-rows.ts";
import { ListedRows } from "../storage/listed-rows.ts";
import type { Records } from "../storage/records.ts";
import { federationOf, storeOf } from "../storage/records.ts";
import { findAhead } from "./ahead.ts";
import { Loader } from "./load.ts";
import { MemberCursors } from "./member-cursors.ts";
import { narrowing, serverFilter } from "./narrowing.ts";
import { orderFor, type Plan, plan } from "./plan.ts";
import { overlay, reread } from "./returned.ts";
import { planSearch } from "./search.ts";
import { Tally } from "./tally.ts";

export interface Listed extends Page<Loaded> {
  /** The profile that the page follows. */
  profile?: string;
}

/** A list's filter and order, with policies worked in. */
interface Search {
  readonly where: Filter;
  readonly sort: readonly SortTerm[];
  readonly page: ListQuery["page"];
}

/** The order in which a record keeps the members of a relationship. */
export interface KeptOrder {
  readonly sort: readonly SortTerm[];
  /** A rule may hide some of the members. */
  readonly hasHidden: boolean;
}

/** One run of a list, from the point where policies are worked in. */
class Listing {
  private readonly paging?: Paging;
  /** Set where the list is in a kept order, and may not be all of the members: those that the caller may see. */
  visibleMembers?: Filter;

  constructor(
    private readonly session: Session,
    private readonly query: ListQuery,
  ) {
    const { selection, page } = query;
    this.paging = page && choosePaging(session.vocabulary.pagings, selection.resource.paging, Object.keys(page));
  }

  async fromStore(
    planned: Plan,
    search: Search,
    source: Pick<Records, "find" | "count"> = storeOf(this.session),
    returned?: Row[],
  ): Promise<Listed> {
    const { session, paging, visibleMembers } = this;
    const { resource, columns: fields } = planned;
    const { where, sort } = search;
    const tally = new Tally(session.limits);
    const cursors = !paging?.keyset
      ? undefined
      : visibleMembers
        ? new MemberCursors(source, resource, sort, visibleMembers)
        : new Cursors(sort);
    const keyset = (): Cursors | MemberCursors => {
      if (!cursors) throw new Error("A paging strategy that uses cursors must set `keyset: true`.");
      return cursors;
    };
    // A strategy of the application's may read several times, and need not count.
    const readsOnce = !returned && (!search.page || builtInPagings.some(([, each]) => each === paging));
    const counts = session.runtime.paging.count && !this.query.uncounted;
    let found: Awaited<ReturnType<typeof findAhead>> | undefined;
    const find = async ({
      offset,
      limit = Number.POSITIVE_INFINITY,
      after,
      before,
      fromEnd,
    }: Range): Promise<FoundRow[]> => {
      const query = {
        resource,
        fields,
        where: and(
          where,
          after ? await keyset().beyond("after", after) : ALL,
          before ? await keyset().beyond("before", before) : ALL,
        ),
        sort: fromEnd ? reversed(sort) : sort,
        offset,
        limit: Math.min(limit, tally.mostRows),
        withKeys: cursors !== undefined,
      };
      if (readsOnce) found = await findAhead(source, planned, query, counts && !cursors && search.page !== undefined);
      const rows = found?.rows ?? (await source.find(query));
      return fromEnd ? rows.reverse() : rows;
    };
    const cursor = (row: FoundRow): string => keyset().write(row.$keys ?? []);
    const page: Page<FoundRow> =
      paging && search.page
        ? await paging.page({
            ...pageParameters(
              search.page,
              ...settingsFor(this.query.sizes ?? resource, session.runtime.paging, session.limits),
            ),
            find,
            cursor,
            count: async () => (counts ? (found?.total ?? source.count(resource, where)) : undefined),
          })
        : { items: await find({}), links: {} };
    const given = returned && new Map(returned.map((row) => [row.id, row]));
    for (const row of given ? page.items : []) overlay(row, given?.get(row.id), fields);
    const items = await new Loader(session, tally, returned, found?.ahead).load(planned, page.items);
    for (const item of cursors ? items : []) item.cursor = cursor(item.row);
    return { items, links: page.links, meta: page.meta, profile: paging?.profile };
  }

  /** A handler returns either candidates, which are then filtered, sorted and paged, or a finished page. */
  async fromHandlers(planned: Plan, search: Search, rule: Filter): Promise<Listed> {
    const { session } = this;
    const { resource } = planned;
    let standardPage: Listed | undefined;
    const standard = async ({ query }: { query: Search }): Promise<unknown> => {
      const selection = new TypedQueryReader(session).selection(resource, {});
      standardPage = await this.fromStore(await plan(session, selection), query);
      const { items, links, meta } = standardPage;
      return { data: toRecords(selection, items), links, meta };
    };
    const amend = ({ query }: { query: Search }, where: unknown): { query: Search } => ({
      query: { ...query, where: and(query.where, serverFilter(session, resource, where)) },
    });
    const result = await runHandlers(session, resource, "list", { query: search }, standard, amend);
    if (Array.isArray(result))
      return this.fromCandidates(
        planned,
        search,
        result.map((record) => rowOf(resource, record)),
      );
    const { data, links = {}, meta } = result as Partial<Page<never>> & { data: unknown[] };
    const returned = data.map((record) => rowOf(resource, record));
    const rows = await reread(session, resource, returned, planned.columns, rule);
    const items = await new Loader(session, new Tally(session.limits), returned).load(planned, rows);
    const cursors = new Map(standardPage?.items.map((item) => [item.row.id, item.cursor]));
    for (const item of items) item.cursor = cursors.get(item.row.id);
    if (rule === ALL || standardPage) return { items, links, meta, profile: standardPage?.profile };
    // A count that the handler made itself may include rows that this caller may not see.
    const { count: _count, totalPages: _pages, ...uncounted } = meta ?? {};
    return { items, links: { ...links, last: undefined }, meta: uncounted };
  }

  private async fromCandidates(planned: Plan, search: Search, rows: Row[]): Promise<Listed> {
    const { session, query, paging } = this;
    const { resource } = planned;
    if (isStored(session, resource)) {
      const where = and(
        withIds(
          resource,
          rows.map((row) => row.id),
        ),
        search.where,
      );
      return this.fromStore(planned, { ...search, where }, storeOf(session), rows);
    }
    const keepsOrder = query.sort.length === 0 && !query.search && resource.defaultSort.length === 0 && !paging?.keyset;
    const local = await federationOf(session).localQuery(keepsOrder ? { ...search, sort: [] } : search);
    return this.fromStore(planned, local, new ListedRows(rows), rows);
  }
}

/** Lists a resource. `within` narrows it to the members of a relationship, and `kept` is their order. */
export async function list(outer: Session, query: ListQuery, within: Filter = ALL, kept?: KeptOrder): Promise<Listed> {
  const { selection } = query;
  const { resource } = selection;
  const run = async (session: Session): Promise<Listed> => {
    const listing = new Listing(session, query);
    const rule = and(within, await session.access.rows(resource, "list"));
    const planned = await plan(session, selection);
    const found = query.search && (await planSearch(session.access, resource, query.search));
    const asked = and(await secureFilter(session.access, query.where), found?.where ?? ALL);
    const rank = (query.sort.length === 0 && found?.rank) || [];
    const inOrder = query.sort.length + rank.length === 0 ? kept : undefined;
    const own = inOrder ? withTieBreak(resource, inOrder.sort) : await orderFor(session, resource, query.sort);
    const left = hasHooks(session, resource, "list") ? await narrowing(session, resource) : ALL;
    const [where, sort] = [and(rule, asked, left), rank.length > 0 ? [...rank, ...own] : own];
    if (inOrder && (inOrder.hasHidden || left !== ALL || isHandled(session, resource, "list")))
      listing.visibleMembers = and(rule, left);
    const search = { where, sort, page: query.page };
    const result = await (isHandled(session, resource, "list")
      ? listing.fromHandlers(planned, search, rule)
      : listing.fromStore(planned, search));
    await runHooks(session, resource, "after", "list", () => ({ records: toRecords(selection, result.items) }));
    return result;
  };
  return hasHooks(outer, resource, "list") ? transact(outer, run) : run(outer);
}
