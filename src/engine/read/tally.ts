import { enforce, type Limits } from "../../query/limits.ts";
import type { Resource, Row } from "../../schema/graph.ts";

/** Counts what one request has loaded against the limits on its size. */
export class Tally {
  private rows = 0;
  private links = 0;
  private destroyed = 0;
  private uncounted: [string, readonly Row[]][] = [];
  private distinct?: Set<string>;

  constructor(private readonly limits: Limits) {}

  /** The most rows worth fetching at once: one more than any response could hold. */
  get mostRows(): number {
    return this.limits.documentResources + 1;
  }

  /** The same for the links of a many-to-many relationship. */
  get mostLinks(): number {
    return this.limits.documentLinks - this.links + 1;
  }

  /** Counts the rows that the request's deletes have taken with them. */
  addDestroyed(count: number): void {
    this.destroyed += count;
    enforce(this.limits, "destroyRows", this.destroyed);
  }

  addLinks(count: number): void {
    this.links += count;
    enforce(this.limits, "documentLinks", this.links);
  }

  addRows(resource: Resource, rows: readonly Row[]): void {
    this.rows += rows.length;
    this.uncounted.push([resource.type, rows]);
    // A resource that several paths reach counts once, which only matters near the limit.
    if (this.rows <= this.limits.documentResources) return;
    this.distinct ??= new Set();
    for (const [scope, batch] of this.uncounted) for (const { id } of batch) this.distinct.add(`${scope} ${id}`);
    this.uncounted = [];
    enforce(this.limits, "documentResources", this.distinct.size);
  }
}
