import { ALL } from "../../query/filter.ts";
import { publicField, type Relationship, type Resource } from "../../schema/graph.ts";
import type { Session } from "../context/session.ts";
import { noteChanged } from "../context/transaction.ts";
import type { Phase } from "../context/user-code.ts";
import { hasHooks, runHooks } from "../context/user-code.ts";
import { findByIds } from "../read/locate.ts";
import type { Draft } from "./job.ts";
import { keysIn } from "./targets.ts";
import { updateRows } from "./values.ts";

/** What changes in one record's relationship. */
export interface LinkChange {
  readonly link: Relationship;
  readonly id: string;
  readonly added: readonly string[];
  readonly removed: readonly string[];
}

export const hasLinkHooks = (session: Session, { resource, target }: Relationship): boolean =>
  hasHooks(session, resource, "link") || hasHooks(session, target, "link");

const listOf = (key: unknown): string[] => (typeof key === "string" ? [key] : []);

/** How some drafts change those of their `belongsTo` relationships that a hook or a version has to hear of. */
export function keyChanges(session: Session, resource: Resource, drafts: readonly Draft[]): LinkChange[] {
  const isHeard = (link: Relationship): boolean => link.target.version !== undefined || hasLinkHooks(session, link);
  if (!resource.relationships.some(isHeard)) return [];
  return drafts.flatMap(({ id = "", data, previous }) =>
    keysIn(resource, data)
      .filter((link) => isHeard(link) && (previous?.[link.name] ?? null) !== data[link.name])
      .map((link) => ({ link, id, added: listOf(data[link.name]), removed: listOf(previous?.[link.name]) })),
  );
}

/** A link is a part of the records at both of its ends, so the one at the far end gets a new version for each. */
async function advanceTargets(session: Session, changes: readonly LinkChange[]): Promise<void> {
  for (const [{ target, inverse }, group] of Map.groupBy(changes, (change) => change.link)) {
    if (!target.version || !inverse.declared) continue;
    const links = Map.groupBy(
      group.flatMap(({ added, removed }) => [...added, ...removed]),
      (id) => id,
    );
    const rows = await findByIds(session, target, [...links.keys()], ALL, [target.version], { lock: "update" });
    await updateRows(session, target, rows, {}, (row) => links.get(row.id)?.length ?? 1);
    noteChanged(session, [target]);
    for (const foresight of session.foresights) foresight.learn(target);
  }
}

/** Runs the link hooks of both sides and advances the far side's version, so that it does not matter from which side a link is changed. */
export async function announce(session: Session, phase: Phase, changes: readonly LinkChange[]): Promise<void> {
  if (phase === "after") await advanceTargets(session, changes);
  for (const change of changes) {
    const { link: own, id: ownId } = change;
    const mirrored = !hasHooks(session, own.target, "link", phase)
      ? []
      : [
          ...change.removed.map((id) => ({ link: own.inverse, id, added: [], removed: [ownId] })),
          ...change.added.map((id) => ({ link: own.inverse, id, added: [ownId], removed: [] })),
        ];
    for (const { link, id, added, removed } of [change, ...mirrored]) {
      if (!link.declared || added.length + removed.length === 0) continue;
      const { kind, name: relationship } = publicField(link);
      const typed = kind === "polymorphic" && { type: link.target.type };
      await runHooks(session, link.resource, phase, "link", () => ({ id, relationship, added, removed, ...typed }));
    }
  }
}
