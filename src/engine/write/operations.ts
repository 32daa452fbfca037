import { problem, refusal, sourceOf } from "../../query/errors.ts";
import type { Filter } from "../../query/filter.ts";
import { ALL, and, remainder, withIds } from "../../query/filter.ts";
import { enforce } from "../../query/limits.ts";
import type { Input } from "../../query/records.ts";
import { withTieBreak } from "../../query/sort.ts";
import type { Linking, Resource, Row } from "../../schema/graph.ts";
import { fieldLabel } from "../../schema/graph.ts";
import { secureFilter } from "../access/secure.ts";
import { lockToChange } from "../context/foresight.ts";
import type { Session } from "../context/session.ts";
import { inTransaction } from "../context/transaction.ts";
import { assertAllowed, findByIds } from "../read/locate.ts";
import { Tally } from "../read/tally.ts";
import { storeOf } from "../storage/records.ts";
import { destroysAny, newDescent } from "./destroy.ts";
import type { Increments } from "./increments.ts";
import { fieldsIn, readInput, throwFaults } from "./input.ts";
import type { LinkMode } from "./job.ts";
import { idsOf } from "./job.ts";
import { ruleForFields } from "./load.ts";
import { runJob } from "./pipeline.ts";
import { foreseeing, previousColumns } from "./plan.ts";
import { checkTargets } from "./targets.ts";
import type { Precondition } from "./versions.ts";

// The writes that are more than a job: each finds its rows, or decides which job it is.

/** Changes one relationship. It is an update of the record, with that operation's rules and hooks. */
export function updateRelationship(
  session: Session,
  link: Linking,
  id: string,
  mode: LinkMode,
  linkage: unknown,
  expected?: Precondition,
): Promise<void> {
  if (link.readOnly && !session.trusted) throw refusal("forbidden", `${fieldLabel(link)} is read-only.`);
  const input = { attributes: {}, relationships: { [link.name]: linkage } };
  const write = { id, input, expected, mode: mode === "replace" || !link.many ? undefined : mode };
  return runJob(session, { kind: "update", resource: link.resource, writes: [write], answer() {} });
}

/** Locks the rows that the caller would list with a filter, and refuses unless all of them pass a rule. */
async function matchingRows(
  session: Session,
  resource: Resource,
  kind: "update" | "delete",
  filter: Filter,
  rule: Filter,
  increments?: Increments,
): Promise<Row[]> {
  const { access, limits } = session;
  const source = { parameter: "filter" };
  if (filter === ALL)
    throw refusal(
      "filter_required",
      `${kind === "delete" ? "Deleting" : "Updating"} many ${resource.type} resources takes a filter.`,
      source,
    );
  const listed = await access.rows(resource, "list");
  const where = and(listed, await secureFilter(access, filter));
  const limit = kind === "delete" ? "bulkDeleteRows" : "bulkUpdateRows";
  const found = await storeOf(session).find({ resource, fields: [], where, sort: [], limit: (limits[limit] ?? 0) + 1 });
  enforce(limits, limit, found.length, source);
  // A statement that locks cannot be planned freely, so the caller's filter is tried apart from it, before and after.
  const locked = await findByIds(session, resource, idsOf(found), listed, [], lockToChange(session));
  const fields = previousColumns(session, resource, kind, [increments]);
  const query = {
    resource,
    fields,
    where: and(withIds(resource, idsOf(locked)), where),
    sort: withTieBreak(resource, []),
  };
  const rows = locked.length > 0 ? await storeOf(session).find(query) : [];
  const detail = `You may not ${kind} ${rows.length > 1 ? "every matching" : "this"} ${resource.type}.`;
  await assertAllowed(session, resource, idsOf(rows), remainder(rule, listed), detail);
  return rows;
}

/** Deletes every row that the caller would list with this filter, or none. `before` is told which, once they are locked. */
export const deleteMany = (
  outer: Session,
  resource: Resource,
  filter: Filter,
  before?: (ids: readonly string[]) => Promise<void>,
): Promise<void> =>
  foreseeing(outer, resource, "delete", (expecting) =>
    inTransaction(expecting, async (session) => {
      const rows = await matchingRows(
        session,
        resource,
        "delete",
        filter,
        await session.access.rows(resource, "delete"),
      );
      await before?.(idsOf(rows));
      const descent = newDescent(new Tally(session.limits));
      // In a tree, one of the rows may depend on another, and is then destroyed on the way to it.
      const isTree = resource.columns.some((key) => key.kind === "belongsTo" && key.destroys) && destroysAny(resource);
      for (const part of isTree ? rows.map((row) => [row]) : [rows]) {
        const left = part.filter((row) => !descent.doomed.get(resource)?.has(row.id));
        await runJob(session, { kind: "delete", resource, writes: { rows: left }, descent, answer() {} });
      }
    }),
  );

/** Makes one change to every row that the caller would list with this filter, or to none. Returns how many there are. */
export const updateMany = (outer: Session, resource: Resource, filter: Filter, input: Input): Promise<number> =>
  foreseeing(outer, resource, "update", (expecting) =>
    inTransaction(expecting, async (session) => {
      const allowed = await session.access.rows(resource, "update");
      const { data, faults, increments } = readInput(resource, input, session.trusted, true);
      const fields = [...fieldsIn(resource, data), ...(increments?.keys() ?? [])];
      for (const field of fields) {
        const detail = `"${field.name}" is not kept in the record's own row, so it cannot be set on many records at once.`;
        if (!("column" in field)) faults.push(problem("invalid_value", detail, sourceOf(field)));
      }
      if (input.id !== undefined)
        faults.push(problem("invalid_value", "An update of many records has no id.", { pointer: "/data/id" }));
      const rule = and(allowed, await ruleForFields(session, fields, increments));
      throwFaults(faults);
      const rows = await matchingRows(session, resource, "update", filter, rule, increments);
      await checkTargets(session, resource, [data], true);
      const writes = { rows, change: { data, increments } };
      return runJob(session, { kind: "update", resource, writes, answer: (written) => written.length });
    }),
  );
