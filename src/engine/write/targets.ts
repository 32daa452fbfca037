import type { ErrorObject } from "../../query/api-error.ts";
import { problem, sourceOf } from "../../query/errors.ts";
import type { Filter } from "../../query/filter.ts";
import { ALL } from "../../query/filter.ts";
import { enforce } from "../../query/limits.ts";
import type { BelongsTo, Relationship, Resource } from "../../schema/graph.ts";
import { fieldLabel, isRelationship, isUnguarded } from "../../schema/graph.ts";
import { quote } from "../../schema/names.ts";
import { lockToRely } from "../context/foresight.ts";
import { readId } from "../context/ids.ts";
import type { Session } from "../context/session.ts";
import { assertAllowed, findByIds } from "../read/locate.ts";
import type { Data } from "./input.ts";
import { fieldsIn, throwFaults } from "./input.ts";
import type { Draft } from "./job.ts";

const MAX_REPORTED = 100;

/** The ids of targets that are known to exist. */
export type KnownTargets = Map<Resource, Set<string>>;

export const keysIn = (resource: Resource, data: Data): BelongsTo[] =>
  resource.columns.filter((field): field is BelongsTo => field.kind === "belongsTo" && data[field.name] !== undefined);

/** Those of some ids whose rows pass a filter. */
export async function existing(
  session: Session,
  resource: Resource,
  given: readonly string[],
  where: Filter,
  hasForeignKey = true,
): Promise<Set<string>> {
  const ids = [...new Set(given)].map((id) => readId(resource, id)).filter((id) => id !== undefined);
  const locks = lockToRely(session, resource);
  // Without a rule the foreign key is enough, but on MySQL that takes a share of its own.
  const rows = await findByIds(
    session,
    resource,
    ids,
    where,
    [],
    hasForeignKey && where === ALL && locks.lock === "share" ? {} : locks,
  );
  return new Set(rows.map((row) => row.id));
}

function givenFor(link: Relationship, data: Data): string[] {
  const given = (data[link.name] as string | string[] | null) ?? [];
  return typeof given === "string" ? [given] : given;
}

function missingTargets(
  link: Relationship,
  given: readonly string[],
  found: ReadonlySet<string | undefined>,
): ErrorObject[] {
  const { target } = link;
  return given
    .flatMap((id, at) => (found.has(readId(target, id)) ? [] : [{ id, path: link.many ? `/data/${at}` : "/data" }]))
    .slice(0, MAX_REPORTED)
    .map(({ id, path }) =>
      problem("related_not_found", `There is no ${target.type} with the id ${quote(id)}.`, sourceOf(link, path)),
    );
}

/**
 * Checks that the records which some data links to exist, with one statement for each relationship, and puts their
 * ids as stores hold them into the data. A target that the caller `named` and cannot see is 404, like a missing one.
 */
export async function checkTargets(
  session: Session,
  resource: Resource,
  all: readonly Data[],
  named: boolean,
  known: KnownTargets = new Map(),
): Promise<void> {
  const links = new Set<Relationship>();
  for (const data of all) for (const field of fieldsIn(resource, data)) if (isRelationship(field)) links.add(field);
  for (const link of links) {
    const { target, name } = link;
    const linking = all.filter((data) => (data[name] ?? null) !== null);
    if (linking.length === 0) continue;
    for (const data of link.many ? linking : [])
      enforce(session.limits, "documentResources", givenFor(link, data).length, sourceOf(link));
    const seen = known.get(target) ?? new Set<string>();
    const wanted = linking.flatMap((data) => givenFor(link, data)).filter((id) => named || !seen.has(id));
    // The target may be a row that an earlier write of the batch has yet to store.
    if (wanted.length > 0 && target.table === resource.table) await session.beforeDb?.();
    const visible = named ? await session.access.rowsOrNone(target, "get") : ALL;
    const found = await existing(session, target, wanted, visible, !isUnguarded(link));
    for (const id of found) seen.add(id);
    known.set(target, seen);
    for (const data of linking) {
      const given = givenFor(link, data);
      const [ids, there] = [given.map((id) => readId(target, id)), named ? found : seen];
      if (!ids.every((id) => there.has(id as string))) throwFaults(missingTargets(link, given, there));
      data[name] = link.many ? [...new Set(ids)] : ids[0];
    }
  }
}

/** Setting a key changes the relationship of its old and its new target, so a write rule on that side holds too. */
export async function checkInverseRules(session: Session, resource: Resource, drafts: readonly Draft[]): Promise<void> {
  if (resource.relationships.every(({ target }) => session.runtime.behaviour(target).fieldRules.write.size === 0))
    return;
  for (const { name, inverse, target } of new Set(drafts.flatMap(({ sent }) => keysIn(resource, sent)))) {
    const keys = drafts.flatMap(({ sent, previous }) =>
      sent[name] === undefined ? [] : [sent[name], previous?.[name]],
    );
    const ids = new Set(keys.filter((id) => typeof id === "string"));
    if (ids.size === 0) continue;
    const rule = await session.access.demandField(inverse, "write");
    await assertAllowed(
      session,
      target,
      [...ids],
      rule,
      `You may not change ${fieldLabel(inverse)} of that ${target.type}.`,
    );
  }
}
