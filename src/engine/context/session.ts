import { observeOperation } from "../../query/events.ts";
import { noLimits } from "../../query/limits.ts";
import type { QueryScope } from "../../query/scope.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { Access } from "../access/access.ts";
import type { Foresight } from "./foresight.ts";
import type { Runtime } from "./runtime.ts";
import type { Transaction } from "./transaction.ts";

/** One caller at work: who they are, and the transaction that they are in. */
export interface Session extends QueryScope {
  readonly runtime: Runtime;
  readonly access: Access;
  /** How many calls to `db` enclose this work. */
  readonly nesting: number;
  /** It may have ended since: `transactionOf` has the one that is open. */
  readonly transaction?: Transaction;
  /** What the operations that enclose this work are expected to change. */
  readonly foresights: readonly Foresight[];
  /** Where a live query collects the tables that it reads. */
  readonly tablesRead?: Set<string>;
  /** Awaited before each call to a `db` that is made from it. */
  readonly beforeDb?: () => Awaitable<void>;
}

/** Stops a hook that triggers itself. */
const MAX_NESTING = 32;

export function openSession(runtime: Runtime, access: Access): Session {
  const { vocabulary, limits } = runtime;
  return { runtime, access, context: access.context, vocabulary, limits, trusted: false, nesting: 0, foresights: [] };
}

/** The session of a `db`. It may set read-only fields and use disabled operations; policies still hold. */
export function forServerCode(session: Session, access = session.access): Session {
  if (session.nesting >= MAX_NESTING)
    throw new Error(`Calls to db nest more than ${MAX_NESTING} deep. Does a hook trigger itself?`);
  return { ...session, access, limits: noLimits, trusted: true, nesting: session.nesting + 1, beforeDb: undefined };
}

/** Shows an operation to the API's observers. */
export const observed = <T>(
  { runtime, context }: Session,
  type: string | undefined,
  operation: string,
  run: () => Promise<T>,
): Promise<T> => observeOperation(runtime.observers, context, { kind: "operation", type, operation }, run);
