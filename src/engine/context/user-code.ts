import { refusal } from "../../query/errors.ts";
import type { Operation, Resource } from "../../schema/graph.ts";
import type { HookName } from "./runtime.ts";
import type { Session } from "./session.ts";
import { forServerCode } from "./session.ts";
import { afterCommit, enterUserCode } from "./transaction.ts";

export type Phase = "before" | "after";

/** Lets the library's own callbacks find the session behind the `db` that they are given. */
export const sessionBehind = new WeakMap<object, Session>();

export const isHandled = (session: Session, resource: Resource, operation: Operation): boolean =>
  session.runtime.behaviour(resource).handlers.has(operation);

export const isStored = (session: Session, resource: Resource): boolean =>
  session.runtime.behaviour(resource).store !== undefined;

export function hasHooks(session: Session, resource: Resource, name: HookName, phase?: Phase): boolean {
  const behaviour = session.runtime.behaviour(resource);
  return phase ? behaviour[phase].has(name) : behaviour.before.has(name) || behaviour.after.has(name);
}

/** What every hook, handler and action is given. */
export async function toolsFor(
  session: Session,
  resource: Resource,
  operation?: Operation,
): Promise<Record<string, unknown>> {
  enterUserCode(session);
  const db = session.runtime.database(async () => {
    await session.beforeDb?.();
    return forServerCode(session);
  });
  sessionBehind.set(db, session);
  return {
    context: await session.access.contextFor(resource, operation),
    db,
    afterCommit: (callback: () => unknown): void => afterCommit(session, callback),
  };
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
  const tools = await toolsFor(session, resource, name === "link" ? undefined : (name satisfies Operation));
  for (const hook of hooks) {
    const result = await hook({ ...tools, ...args() });
    await take?.(result);
  }
}

/**
 * Runs an operation's handlers, the latest first. Each one's `next` runs the one before it, and at last `standard`.
 * `amend` works out the arguments for the next one from what was passed to `next`.
 */
export async function runHandlers<Args extends object>(
  session: Session,
  resource: Resource,
  operation: Operation,
  args: Args,
  standard: (args: Args) => Promise<unknown>,
  amend: (args: Args, given: unknown) => Args | Promise<Args> = (same) => same,
): Promise<unknown> {
  const handlers = session.runtime.behaviour(resource).handlers.get(operation) ?? [];
  const tools = await toolsFor(session, resource, operation);
  const run = async (at: number, current: Args): Promise<unknown> => {
    const next = async (given?: unknown): Promise<unknown> =>
      run(at - 1, given === undefined ? current : await amend(current, given));
    const handler = handlers[at];
    if (handler) return handler({ ...tools, ...current, next });
    if (isStored(session, resource)) return standard(current);
    throw refusal("method_not_allowed", `${resource.type} has no store, so there is no default ${operation}.`);
  };
  return run(handlers.length - 1, args);
}
