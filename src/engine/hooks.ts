import type { Operation, Relationship, Resource } from "../schema/graph.ts";
import type { HookName } from "./context/runtime.ts";
import type { Session } from "./context/session.ts";
import { advanceTargets } from "./write/versions.ts";

export type Phase = "before" | "after";

export function hasHooks(session: Session, resource: Resource, name: HookName, phase?: Phase): boolean {
  const behaviour = session.runtime.behaviour(resource);
  return phase ? behaviour[phase].has(name) : behaviour.before.has(name) || behaviour.after.has(name);
}

/** Runs hooks in the order of their registration. `args` is asked anew for each, after `take` has had the last result. */
export async function runHooks(
  session: Session,
  resource: Resource,
  phase: Phase,
  name: HookName,
  args: () => object,
  take?: (result: unknown) => unknown,
): Promise<void> {
  const hooks = session.runtime.behaviour(resource)[phase].get(name);
  if (!hooks) return;
  const tools = await session.toolsFor(resource, name === "link" ? undefined : (name satisfies Operation));
  for (const hook of hooks) {
    const result = await hook({ ...tools, ...args() });
    await take?.(result);
  }
}

/** What changes in one record's relationship. */
export interface LinkChange {
  readonly link: Relationship;
  readonly id: string;
  readonly added: readonly string[];
  readonly removed: readonly string[];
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
      await runHooks(session, link.resource, phase, "link", () => ({ id, relationship: link.name, added, removed }));
    }
  }
}
