import { derivedValue, matching, type Phrase, type Ranked } from "../../query/derived.ts";
import { ALL, and, type Filter, isSameFilter, NONE, not, or, type SortTerm } from "../../query/filter.ts";
import type { Search } from "../../query/search.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Access } from "../access/access.ts";

/** Each phrase costs a look at the text of every row that is found. */
const MOST_RANKED = 8;

/** A search as a filter and an order. Where the caller may not read a field, it has no text. */
export async function planSearch(
  access: Access,
  { searchable = [] }: Resource,
  search: Search | undefined,
): Promise<{ where: Filter; rank: SortTerm[] }> {
  if (!search) return { where: ALL, rank: [] };
  const { wanted, unwanted } = search;
  const fields: Ranked[] = [];
  for (const [at, field] of searchable.entries()) {
    const where = await access.field(field, "read");
    if (where !== NONE) fields.push({ field, weight: searchable.length - at, where });
  }
  const byRule = Map.groupBy(
    fields,
    ({ where }) => fields.find((each) => isSameFilter(each.where, where))?.where as Filter,
  );
  const has = (phrase: Phrase): Filter =>
    or(...[...byRule].map(([where, own]) => and(where, matching({ fields: own.map(({ field }) => field), phrase }))));
  const where =
    wanted.length + unwanted.length === 0
      ? NONE
      : and(...wanted.map(has), ...unwanted.map((phrase) => not(has(phrase))));
  if (wanted.length === 0 || fields.length === 0) return { where, rank: [] };
  return {
    where,
    rank: [
      { operand: derivedValue({ kind: "rank", fields, phrases: wanted.slice(0, MOST_RANKED) }), descending: true },
    ],
  };
}
