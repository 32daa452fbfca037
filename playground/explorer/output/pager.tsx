import type { ListResult } from "elysia-jsonapi/client";
import type { ReactNode } from "react";
import { useExplorer } from "../frame/context.ts";
import { IconButton } from "../frame/icon.tsx";
import { PAGE_SIZES, type Row } from "../query/model.ts";
import { counted } from "./units.ts";

export function Pager({ meta: { count = 0, totalPages = 1 } }: Pick<ListResult<Row>, "meta">): ReactNode {
  const { query, change } = useExplorer();
  const { page, size } = query;
  const last = Math.max(totalPages, 1);
  return (
    <nav className="pager" aria-label="Pages">
      <label>
        Per page
        <select value={size} onChange={({ target }) => change({ size: Number(target.value) })}>
          {PAGE_SIZES.map((each) => (
            <option key={each}>{each}</option>
          ))}
        </select>
      </label>
      <span aria-live="polite">{`${counted(count, "record")} · page ${page} of ${last}`}</span>
      <IconButton
        name="left"
        label="Previous page"
        disabled={page <= 1}
        onClick={() => change({ page: Math.min(page - 1, last) })}
      />
      <IconButton name="right" label="Next page" disabled={page >= last} onClick={() => change({ page: page + 1 })} />
    </nav>
  );
}
