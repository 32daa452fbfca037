import { BoundedCache } from "../../../query/bounded-cache.ts";
import { quickHash } from "../../../runtime/index.ts";
import type { Statement } from "./round-trip.ts";

/** How many statements a connection keeps prepared. */
const PREPARED = 200;

/** A write of several rows has another text for each number of rows, so those have a few places of their own. */
const PREPARED_BATCHES = 20;

const isBatch = (text: string): boolean => text.includes("VALUES") && /\),\s*\(\s*(\$?\d|DEFAULT\b|NULL\b)/.test(text);

const isPlanned = (text: string): boolean => /^\s*(SELECT|INSERT|UPDATE|DELETE|WITH)\b/.test(text);

/** What the connections of one pool share. */
export class Usage {
  /** How many migrations have been noticed. */
  migrations = 0;
  /** Hashes, since a text can be long. */
  private readonly seen = new BoundedCache<true>(PREPARED * 10);

  constructor(private readonly prepares: boolean) {}

  /** Whether a statement is worth preparing, which it is from its second use. */
  isRepeated(text: string): boolean {
    if (!this.prepares || !isPlanned(text)) return false;
    const key = String(quickHash(text));
    if (this.seen.get(key)) return true;
    this.seen.set(key, true);
    return false;
  }
}

/** The prepared statements of one connection. */
export class PreparedStatements {
  /** The names that the server has yet to be told to drop. */
  readonly dropped: string[] = [];
  private readonly single = new BoundedCache<Statement>(PREPARED, ({ name }) => this.dropped.push(name));
  private readonly batches = new BoundedCache<Statement>(PREPARED_BATCHES, ({ name }) => this.dropped.push(name));
  private named = 0;
  private migrations = 0;

  constructor(private readonly usage: Usage) {}

  for(text: string): Statement {
    if (this.migrations !== this.usage.migrations) {
      this.migrations = this.usage.migrations;
      this.single.clear();
      this.batches.clear();
    }
    const known = this.single.get(text) ?? this.batches.get(text);
    if (known) return known;
    if (!this.usage.isRepeated(text)) return { name: "", text };
    return (isBatch(text) ? this.batches : this.single).set(text, { name: `jsonapi_${this.named++}`, text });
  }

  /** Has every connection of the pool prepare its statements anew: a migration rarely makes just one of them stale. */
  noteMigration(): void {
    this.usage.migrations++;
  }
}
