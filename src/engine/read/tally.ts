import { enforce, type Limits } from "../../query/limits.ts";
import type { Resource, Row } from "../../schema/graph.ts";

/** Counts what one response has loaded against the limits on its size. */
export class Tally {
  private rows = 0;
  private links = 0;
  private documents = 0;
  private uncounted: [string, readonly Row[]][] = [];
  private readonly distinct = new Set<string>();

  constructor(private readonly limits: Limits) {}

  /** The most rows worth fetching at once: one more than any response could hold. */
  get mostRows(): number {
    return this.limits.documentResources + 1;
  }

  /** The same for the links of a many-to-many relationship. */
  get mostLinks(): number {
    return this.limits.documentLinks - this.links + 1;
  }

  /** Each result of an atomic request is a document of its own, so what they share is sent, and counted, for each. */
  nextDocument(): void {
    this.documents++;
  }

  addLinks(count: number): void {
    this.links += count;
    enforce(this.limits, "documentLinks", this.links);
  }

  addRows(resource: Resource, rows: readonly Row[]): void {
    this.rows += rows.length;
    this.uncounted.push([`${this.documents} ${resource.type}`, rows]);
    // A resource that several paths reach counts once, which only matters near the limit.
    if (this.rows <= this.limits.documentResources) return;
    for (const [scope, batch] of this.uncounted) for (const { id } of batch) this.distinct.add(`${scope} ${id}`);
    this.uncounted = [];
    enforce(this.limits, "documentResources", this.distinct.size);
  }
}
