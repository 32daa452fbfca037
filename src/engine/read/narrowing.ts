import { FilterReader } from "../../query/conditions.ts";
import { ALL, and, type Filter } from "../../query/filter.ts";
import { trustedScope } from "../../query/scope.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Session } from "../context/session.ts";
import { runHooks } from "../context/user-code.ts";

/** A `where` from a hook or a handler. Like a policy's, it can look at what the caller cannot. */
export const serverFilter = (session: Session, resource: Resource, where: unknown): Filter =>
  session.access.asRule(new FilterReader(trustedScope(session)).where(resource, where));

/** Runs the hooks before a list, and returns the rows that they leave. */
export async function narrowing(session: Session, resource: Resource): Promise<Filter> {
  let left = ALL;
  function narrow(where: unknown): void {
    if (where !== undefined) left = and(left, serverFilter(session, resource, where));
  }
  await runHooks(session, resource, "before", "list", () => ({}), narrow);
  return left;
}
