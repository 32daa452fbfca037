import type { ReactNode } from "react";
import type { ListResult } from "../../../client/index.ts";
import { useExplorer } from "../frame/context.ts";
import { IconButton } from "../frame/icon.tsx";
import { type Cursor, type Row, sizesOf } from "../query/model.ts";
import { counted } from "./units.ts";

function cursorIn(link: string): Cursor {
  const { searchParams } = new URL(link, location.href);
  const before = searchParams.get("page[before]");
  return before === null ? { after: searchParams.get("page[after]") ?? "" } : { before };
}

export function Pager({ result: { meta, links } }: { result: ListResult<Row> }): ReactNode {
  const { types, query, change } = useExplorer();
  const { page, size, cursor } = query;
  const last = meta.totalPages === undefined ? Number.POSITIVE_INFINITY : Math.max(meta.totalPages, 1);
  const place =
    meta.count === undefined ? `page ${page}` : `${counted(meta.count, "record")} · page ${page} of ${last}`;
  const turn = (link: string | null | undefined, number: number): void =>
    change(cursor ? { cursor: cursorIn(link as string) } : { page: number });
  return (
    <nav className="pager" aria-label="Pages">
      <label>
        Per page
        <select value={size} onChange={({ target }) => change({ size: Number(target.value) })}>
          {sizesOf(types, query.type).map((each) => (
            <option key={each}>{each}</option>
          ))}
        </select>
      </label>
      <label className="chip" title="Page by cursor, which skips and repeats nothing while rows come and go">
        <input
          type="checkbox"
          checked={cursor !== undefined}
          onChange={() => change({ cursor: cursor ? undefined : { after: "" } })}
        />
        Cursors
      </label>
      <span aria-live="polite">{!cursor && place}</span>
      <IconButton
        name="left"
        label="Previous page"
        disabled={cursor ? !links.prev : page <= 1}
        onClick={() => turn(links.prev, Math.min(page - 1, last))}
      />
      <IconButton name="right" label="Next page" disabled={!links.next} onClick={() => turn(links.next, page + 1)} />
    </nav>
  );
}
