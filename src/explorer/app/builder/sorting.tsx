import type { ReactNode } from "react";
import { useExplorer } from "../frame/context.ts";
import { attributesOf } from "../query/model.ts";
import { stepsOf } from "../query/paths.ts";
import { ClauseList } from "./clause-list.tsx";
import { PathPicker } from "./path-picker.tsx";

const pathOf = (key: string): string => key.replace(/^-/, "");

export function Sorting(): ReactNode {
  const { types, query, change } = useExplorer();
  const taken = query.sort.map(pathOf);
  const unused = attributesOf(types, query.type, ({ sortable }) => sortable).find((name) => !taken.includes(name));
  return (
    <ClauseList
      title="Sort"
      noun="Sort key"
      hint={taken.length === 0 ? "Default order" : ""}
      items={query.sort}
      next={unused ?? "id"}
      onChange={(sort) => change({ sort })}
    >
      {(key, label, replace) => {
        const sign = key.startsWith("-") ? "-" : "";
        return (
          <>
            <PathPicker
              label={label}
              steps={stepsOf(types, query.type, pathOf(key), "sort") ?? []}
              purpose="sort"
              onChange={(path) => replace(sign + path)}
            />
            <select
              aria-label={`${label}: direction`}
              value={sign}
              onChange={({ target }) => replace(target.value + pathOf(key))}
            >
              <option value="">ascending</option>
              <option value="-">descending</option>
            </select>
          </>
        );
      }}
    </ClauseList>
  );
}
