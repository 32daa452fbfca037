import type { Operation, Resource } from "../../schema/graph.ts";
import type { FindQuery } from "../../store/store.ts";
import type { Action } from "./runtime.ts";
import type { Session } from "./session.ts";
import { transactionOf } from "./transaction.ts";

/**
 * The tables whose rows an operation is expected to change. Two transactions that each hold a share of a row, for a
 * rule, and then both change it, deadlock. So a row that may be changed later is locked whole from the start.
 *
 * What user code changes cannot be known ahead, so it is learnt: until the code has run to its end once, it may change
 * anything. Locking everything for ever would make all of a tenant's writes wait for each other.
 */
export class Foresight {
  private readonly tables: Set<string>;
  private isLearnt: boolean;

  constructor(known?: readonly Resource[]) {
    this.tables = new Set(known?.map(({ table }) => table));
    this.isLearnt = known !== undefined;
  }

  expects({ table }: Resource): boolean {
    return !this.isLearnt || this.tables.has(table);
  }

  learn({ table }: Resource): void {
    this.tables.add(table);
  }

  /** Runs work that this foresight is about. */
  async during<T>(session: Session, work: (session: Session) => Promise<T>): Promise<T> {
    const result = await work({ ...session, foresights: [...session.foresights, this] });
    this.isLearnt = true;
    return result;
  }
}

export const isForeseen = ({ foresights }: Session, resource: Resource): boolean =>
  foresights.some((each) => each.expects(resource));

/** The locks for reading rows in order to change them. */
export const lockToChange = (session: Session): Required<Pick<FindQuery, "lock">> & Pick<FindQuery, "willChange"> => ({
  lock: "update",
  willChange: session.foresights.length > 0 ? (resource) => isForeseen(session, resource) : undefined,
});

/** The locks that keep what a rule was checked against as it is until the commit. A link changes a versioned record. */
export function lockToRely(session: Session, resource: Resource): Pick<FindQuery, "lock" | "willChange"> {
  if (!transactionOf(session)) return {};
  return { ...lockToChange(session), lock: resource.version || isForeseen(session, resource) ? "update" : "share" };
}

export function foresightOf({ runtime }: Session, resource: Resource, operation: Operation | Action): Foresight {
  const { foresights } = runtime.behaviour(resource);
  if (!foresights.has(operation)) foresights.set(operation, new Foresight());
  return foresights.get(operation) as Foresight;
}
