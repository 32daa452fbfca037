import { Cursors, type Side } from "../../query/cursor.ts";
import { and, type Filter, type SortTerm } from "../../query/filter.ts";
import { invalidPage } from "../../query/paging.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Records } from "../storage/records.ts";

/**
 * The cursors of an ordered relationship that may have hidden members. A position would tell how many of those come
 * before it, so a cursor holds only the member's id, and its position is looked up.
 */
export class MemberCursors {
  private readonly whole: Cursors;
  private readonly ids: Cursors;

  /** `sort` is the position and then the id, and `visible` the members that the caller may see. */
  constructor(
    private readonly source: Pick<Records, "find">,
    private readonly resource: Resource,
    private readonly sort: readonly SortTerm[],
    private readonly visible: Filter,
  ) {
    this.whole = new Cursors(sort);
    this.ids = new Cursors(sort.slice(1), sort.slice(0, 1));
  }

  write(keys: readonly unknown[]): string {
    return this.ids.write(keys.slice(1));
  }

  async beyond(side: Side, cursor: string): Promise<Filter> {
    const { resource, sort, whole } = this;
    const where = and(this.visible, this.ids.at(side, cursor));
    const [member] = await this.source.find({ resource, fields: [], where, sort, limit: 1, withKeys: true });
    if (!member) throw invalidPage(side, `page[${side}] is at a ${resource.type} that is no longer in this list.`);
    return whole.beyond(side, whole.write(member.$keys ?? []));
  }
}
