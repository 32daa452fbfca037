import { whereOf } from "./conditions.ts";
import type { Include, Query, Selection, Types } from "./model.ts";
import { groupingOf } from "./summaries.ts";

const defined = (members: object): object =>
  Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined));

const choiceOf = ({ sort, limit, count, ...selection }: Include): object =>
  count === "only" ? { count } : defined({ select: selectOf(selection), sort, limit, count });

export function selectOf({ fields, include = {} }: Selection): object {
  const select = new Map<string, unknown>(fields.map((name) => [name, true]));
  for (const [key, inner] of Object.entries(include)) {
    const [name = key, branch] = key.split(":");
    const others = (select.get(name) as { on?: object } | undefined)?.on;
    select.set(name, branch ? { on: { ...others, [branch]: choiceOf(inner) } } : choiceOf(inner));
  }
  return Object.fromEntries(select);
}

export const methodOf = ({ summary }: Query): "aggregate" | "list" => (summary ? "aggregate" : "list");

/** The argument of that method. The explorer both prints it and runs it, so the two cannot differ. */
export const argumentOf = (types: Types, query: Query): object =>
  defined({
    search: query.search,
    where: whereOf(types, query.type, query.filters),
    ...(query.summary
      ? groupingOf(query.summary)
      : {
          select: selectOf(query),
          sort: query.sort.length > 1 ? query.sort : query.sort[0],
          page: defined({ ...(query.cursor ?? { number: query.page > 1 ? query.page : undefined }), size: query.size }),
        }),
  });
