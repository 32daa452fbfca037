import type { ChangeFeed, Store } from "../../store/store.ts";

// Changes and reads are known by their tables, so that two APIs over one store hear of each other's writes.

/** Stands for every table: SQL of a user's own may read any, and a feed that was cut off may have missed any. */
export const EVERY_TABLE = "*";

type Listener = (tables: ReadonlySet<string>) => void;

/** PostgreSQL takes a notification of less than 8,000 bytes. */
const MAX_PAYLOAD = 7000;

const listenersByStore = new WeakMap<object, Set<Listener>>();

/** Tells live queries which tables a committed transaction has changed: in this process, and through a feed in others. */
export class Changes {
  private readonly origin = crypto.randomUUID();
  private readonly listeners: Set<Listener>;
  private readonly own = new Set<Listener>();
  private stopFeed?: () => unknown;

  constructor(
    store: object,
    private readonly feed: ChangeFeed | undefined,
    private readonly report: (error: unknown) => void,
  ) {
    this.listeners = listenersByStore.get(store) ?? new Set();
    listenersByStore.set(store, this.listeners);
  }

  /** Other processes are told in the transaction that makes a change. */
  get hasFeed(): boolean {
    return this.feed !== undefined;
  }

  /** Called inside the transaction, so that other processes hear of it exactly if it commits. */
  async announce(store: Store | undefined, tables: ReadonlySet<string>): Promise<void> {
    if (!this.feed || tables.size === 0) return;
    const names = Buffer.byteLength(JSON.stringify([...tables])) > MAX_PAYLOAD ? [EVERY_TABLE] : [...tables];
    await store?.notify?.(this.feed.channel, JSON.stringify([this.origin, ...names]));
  }

  committed(tables: ReadonlySet<string>): void {
    if (tables.size > 0) for (const listener of this.listeners) listener(tables);
  }

  /** Returns the function that stops listening. The feed is open only while someone listens. */
  listen(listener: Listener): () => void {
    this.listeners.add(listener);
    this.own.add(listener);
    this.stopFeed ??= this.feed?.listen((payload) => this.received(payload), this.report);
    return () => {
      this.listeners.delete(listener);
      if (!this.own.delete(listener) || this.own.size > 0) return;
      this.stopFeed?.();
      this.stopFeed = undefined;
    };
  }

  private received(payload: string | undefined): void {
    let [origin, ...tables]: string[] = ["", EVERY_TABLE];
    try {
      if (payload) [origin, ...tables] = JSON.parse(payload);
    } catch {
      // Another tool has used the channel to say that something has changed.
    }
    if (origin !== this.origin) for (const listener of this.own) listener(new Set(tables));
  }
}
