import { refusal } from "../../query/errors.ts";
import { observeOperation } from "../../query/events.ts";
import { ALL, and, type Filter, withIds } from "../../query/filter.ts";
import { type Limits, noLimits } from "../../query/limits.ts";
import type { QueryScope } from "../../query/scope.ts";
import type { Attribute, BelongsTo, Operation, Resource, Row } from "../../schema/graph.ts";
import { quote } from "../../schema/names.ts";
import { readScalar } from "../../schema/scalars.ts";
import { Queue } from "../../store/queue.ts";
import { type FindQuery, type Store, Unavailable } from "../../store/store.ts";
import { Access } from "../access/access.ts";
import { database } from "../database.ts";
import { Federation } from "../storage/federation.ts";
import { noting } from "./changes.ts";
import type { Runtime } from "./runtime.ts";
import { bareTransaction, Rerun, savepoint, type Transaction, transact } from "./transaction.ts";

/** The engine's view of the stores: `Session.transaction` does the rest. */
export type Records = Omit<Store, "transaction" | "attach" | "save" | "notify">;

/** Lets the library's own callbacks find the session behind the `db` that they are given. */
export const sessionBehind = new WeakMap<object, Session>();

/** Stops a hook that triggers itself. */
const MAX_NESTING = 32;

/** One caller at work: who they are, and the transaction that they are in. */
export class Session implements QueryScope {
  private constructor(
    readonly runtime: Runtime,
    readonly access: Access,
    /** How many calls to `db` enclose this work. */
    private readonly nesting: number,
    private readonly current?: Transaction,
    /** Where a live query collects the tables that it reads. */
    private readonly tablesRead?: Set<string>,
  ) {}

  static open(runtime: Runtime, context: object): Session {
    return new Session(runtime, new Access(runtime, context), 0);
  }

  /** True for server code. It may set read-only fields and use disabled operations; policies still hold. */
  get trusted(): boolean {
    return this.nesting > 0;
  }

  get context(): object {
    return this.access.context;
  }

  get vocabulary(): Runtime["vocabulary"] {
    return this.runtime.vocabulary;
  }

  get limits(): Limits {
    return this.trusted ? noLimits : this.runtime.limits;
  }

  get store(): Records {
    const transaction = this.transactionNow();
    this.demandTransaction();
    const stores = transaction?.stores ?? this.runtime.stores;
    const store = this.runtime.federated ? new Federation(this, stores) : (stores[0] as Store);
    return this.tablesRead ? noting(store, this.tablesRead) : store;
  }

  /** The store, if a write may take a shortcut: that is, if everything so far can be run again should it fail. */
  storeForShortcut(): Store | undefined {
    const { stores, trail } = this.transactionNow() ?? {};
    const { federated, changes } = this.runtime;
    return trail?.careful || trail?.userCodeRan || federated || changes ? undefined : stores?.[0];
  }

  /** Has the work run again in a real transaction, if it is in a bare one. */
  demandTransaction(): void {
    if (this.current?.state === "bare") throw new Rerun(false);
  }

  /** Notes that the transaction changes these resources, for live queries. */
  changed(...resources: Resource[]): void {
    for (const { table } of resources) this.transactionNow()?.trail.changed.add(table);
  }

  noting(tables: Set<string>): Session {
    return new Session(this.runtime, this.access, this.nesting, this.current, tables);
  }

  /** Called before code runs that may have effects outside the database. */
  enterUserCode(): void {
    this.demandTransaction();
    const transaction = this.transactionNow();
    if (transaction) transaction.trail.userCodeRan = true;
  }

  /** The session of a `db` that this one hands to user code. */
  forServerCode(access = this.access): Session {
    if (this.nesting >= MAX_NESTING)
      throw new Error(`Calls to db nest more than ${MAX_NESTING} deep. Does a hook trigger itself?`);
    return new Session(this.runtime, access, this.nesting + 1, this.current, this.tablesRead);
  }

  /** What every hook, handler and action is given. */
  async toolsFor(resource: Resource, operation?: Operation): Promise<Record<string, unknown>> {
    this.enterUserCode();
    const db = database(this.runtime, () => this.forServerCode());
    sessionBehind.set(db, this);
    return {
      context: await this.access.contextFor(resource, operation),
      db,
      afterCommit: (callback: () => unknown): void => {
        const transaction = this.transactionNow();
        if (transaction) transaction.afterCommit.push(callback);
        else void this.runCallbacks([callback]);
      },
    };
  }

  /** Shows an operation to the API's observers. */
  observed<T>(type: string | undefined, operation: string, run: () => Promise<T>): Promise<T> {
    return observeOperation(this.runtime.observers, this.context, { kind: "operation", type, operation }, run);
  }

  /** Runs `work` once the calls that were made before it in this transaction have ended. */
  inTurn<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const parent = this.transactionNow();
    if (!parent) return work(this);
    const turn: Transaction = { ...parent, parent, turns: new Queue() };
    const run = (): Promise<T> => work(this.within(turn));
    return parent.turns.run(run).finally(() => Object.assign(turn, { state: "committed" }));
  }

  /**
   * Runs `work` in a transaction, or in a savepoint if there is one already. With `mayBeBare`, it is first tried
   * without: a write that is one statement needs none.
   */
  async transaction<T>(work: (session: Session) => Promise<T>, mayBeBare = false): Promise<T> {
    const parent = this.transactionNow();
    if (parent) return savepoint(parent, (own) => work(this.within(own)));
    const { stores, changes } = this.runtime;
    let careful = false;
    try {
      if (mayBeBare && stores[0]?.save) return await work(this.within(bareTransaction(stores)));
    } catch (error) {
      if (!(error instanceof Rerun || (error instanceof Unavailable && error.contended))) throw error;
      careful = !(error instanceof Rerun) || error.careful;
    }
    const [result, { trail, afterCommit }] = await transact(stores, careful, async (own) => {
      const value = await work(this.within(own));
      await changes?.announce(own.stores[0], own.trail.changed);
      return value;
    });
    changes?.committed(trail.changed);
    await this.runCallbacks(afterCommit);
    return result;
  }

  /** The row with this id, if it passes the filter. Otherwise 404, whether it is hidden or missing. */
  async locate(
    resource: Resource,
    given: string,
    where: Filter,
    fields: readonly (Attribute | BelongsTo)[] = [],
    lock = false,
  ): Promise<Row> {
    const id = readId(resource, given);
    const [row] =
      id === undefined
        ? []
        : await this.store.find({
            resource,
            fields,
            where: and(withIds(resource, [id]), where),
            sort: [],
            lock: lock ? "update" : undefined,
          });
    if (row) return row;
    throw notFound(resource, given);
  }

  /** Refuses the caller unless all of these rows, which exist and are distinct, pass the filter. */
  async demandAll(resource: Resource, ids: readonly string[], where: Filter, detail: string): Promise<void> {
    if (where === ALL || ids.length === 0) return;
    const rows = await this.store.find({
      resource,
      fields: [],
      where: and(withIds(resource, ids), where),
      sort: [],
      lock: this.lockToRely(resource),
    });
    if (rows.length < ids.length) this.access.deny(detail);
  }

  /**
   * In a transaction, what a rule was checked against must stay as it is until the write is committed. A link gives
   * a versioned record a new version, and two writes that each held a share of it would deadlock over that.
   */
  lockToRely({ version }: Resource): FindQuery["lock"] {
    return this.transactionNow() && (version ? "update" : "share");
  }

  private within(transaction: Transaction): Session {
    return new Session(this.runtime, this.access, this.nesting, transaction, this.tablesRead);
  }

  /** A `db` that outlives its transaction, as in an after-commit callback, goes on outside of it. */
  private transactionNow(): Transaction | undefined {
    let transaction = this.current;
    while (transaction?.state === "committed") transaction = transaction.parent;
    if (transaction?.state === "rolled back") throw new Error("This db belongs to a transaction that was rolled back.");
    return transaction;
  }

  /** The write stands whatever a callback does, so a failure is logged and not answered with. */
  private async runCallbacks(callbacks: readonly (() => unknown)[]): Promise<void> {
    for (const callback of callbacks) {
      try {
        await callback();
      } catch (error) {
        this.runtime.report(error);
      }
    }
  }
}

/** An id as stores hold it, or `undefined` if no row can have it. */
export const readId = (resource: Resource, id: string): string | undefined =>
  readScalar(resource.id.value, id) as string | undefined;

export const notFound = (resource: Resource, id: string): Error =>
  refusal("not_found", `There is no ${resource.type} with the id ${quote(id)}.`);
