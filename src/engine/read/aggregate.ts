import { type AggregateRequest, named } from "../../query/aggregate-reader.ts";
import { ALL, and, type Filter } from "../../query/filter.ts";
import { defaultLimits, enforce } from "../../query/limits.ts";
import { secureFilter, secureValues } from "../access/secure.ts";
import type { Session } from "../context/session.ts";
import { transact } from "../context/transaction.ts";
import { hasHooks } from "../context/user-code.ts";
import { storeOf } from "../storage/records.ts";
import { narrowing } from "./narrowing.ts";
import { planSearch } from "./search.ts";

/** The groups of the rows that a list would have. `within` narrows it to the members of a relationship. */
export function aggregate(
  outer: Session,
  request: AggregateRequest,
  within: Filter = ALL,
): Promise<Record<string, unknown>[]> {
  const { resource, having, sort } = request;
  async function run(session: Session): Promise<Record<string, unknown>[]> {
    const { access, limits } = session;
    const rule = await access.rows(resource, "list");
    const [by, measures] = [await secureValues(access, request.by), await secureValues(access, request.measures)];
    const asked = and(
      await secureFilter(access, request.where),
      (await planSearch(access, resource, request.search)).where,
    );
    const where = and(within, rule, asked, await narrowing(session, resource));
    const limit = request.limit ?? (limits.aggregateGroups ?? defaultLimits.aggregateGroups) + 1;
    const groups = await storeOf(session).aggregate({
      resource,
      where,
      by: by.map(({ operand }) => operand),
      measures,
      having,
      sort,
      limit,
    });
    enforce(limits, "aggregateGroups", groups.length);
    return groups.map(({ values }) => named([...by, ...measures], values));
  }
  return hasHooks(outer, resource, "list") ? transact(outer, run) : run(outer);
}
