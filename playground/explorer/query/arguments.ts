import { whereOf } from "./conditions.ts";
import type { Include, Query, Selection, Types } from "./model.ts";

const defined = (members: object): object =>
  Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined));

const choiceOf = ({ sort, limit, count, ...selection }: Include): object =>
  count === "only" ? { count } : defined({ select: selectOf(selection), sort, limit, count });

export const selectOf = ({ fields, include = {} }: Selection): object =>
  Object.fromEntries([
    ...fields.map((name) => [name, true]),
    ...Object.entries(include).map(([name, inner]) => [name, choiceOf(inner)]),
  ]);

/** The argument of `list`. The explorer both prints it and runs it, so the two cannot differ. */
export const argumentOf = (types: Types, query: Query): object =>
  defined({
    where: whereOf(types, query.type, query.filters),
    select: selectOf(query),
    sort: query.sort.length > 1 ? query.sort : query.sort[0],
    page: defined({ number: query.page > 1 ? query.page : undefined, size: query.size }),
  });
