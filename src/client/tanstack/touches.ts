import { spellTerm } from "../../query/aggregate-text.ts";
import type { RelationshipDescription } from "../../query/description.ts";
import type { Choice, TypedAggregate, TypedQuery } from "../../query/typed-query.ts";
import { isObject } from "../../schema/shape.ts";
import { type Fields, type Types, targetsOf, typeIn } from "../encode.ts";

/** A set of types. `ANY` in it stands for every type: the server does something there that a client cannot see. */
export type Touched = Set<string>;

export const ANY = "*";

/** Adds the types along a dotted path, as in a sort key. */
function followPath(types: Types, start: string, path: string, touched: Touched): void {
  let type = start;
  for (const name of path.split(".")) {
    const { relationships, sorts } = typeIn(types, type);
    const [own = "", chosen] = name.split(":");
    const link = relationships[own];
    if (sorts.includes(name)) touched.add(ANY);
    if (!link) return;
    type = chosen ?? link.type;
    touched.add(type);
  }
}

function followWhere(types: Types, type: string, where: unknown, touched: Touched): void {
  const { relationships, filters } = typeIn(types, type);
  for (const [name, value] of Object.entries(isObject(where) ? where : {})) {
    const link = relationships[name];
    const inner = isObject(value) ? Object.values(value) : [];
    if (filters.includes(name)) touched.add(ANY);
    else if (["and", "or", "not"].includes(name))
      for (const each of [value].flat()) followWhere(types, type, each, touched);
    else if (link?.types)
      for (const target of link.types)
        followWhere(types, target, Object(Object(value).on)[target], touched.add(target));
    else if (link)
      for (const each of link.many ? inner : [value]) followWhere(types, link.type, each, touched.add(link.type));
    else
      for (const operand of inner)
        if (isObject(operand) && operand.$field) followPath(types, type, String(operand.$field), touched);
  }
}

function followTerms(types: Types, type: string, terms: TypedAggregate["by"], touched: Touched): void {
  for (const term of Object.values(terms ?? {}))
    followPath(types, type, spellTerm(term).replace(/.*\(|[,)].*/g, ""), touched);
}

export function measuredBy(types: Types, type: string, { where, by, select }: TypedAggregate): Touched {
  const touched = readBy(types, type, { where }, false);
  for (const terms of [by, select]) followTerms(types, type, terms, touched);
  return touched;
}

/** The types that a query's result depends on: through its selection, counts, filter and sort. */
export function readBy(
  types: Types,
  type: string,
  { select, where, sort, aggregate }: Choice,
  isList: boolean,
  touched: Touched = new Set(),
): Touched {
  const { relationships, defaultSort } = typeIn(types, type);
  followWhere(types, type, where, touched.add(type));
  followTerms(types, type, aggregate, touched);
  for (const key of isList ? [sort?.length ? sort : defaultSort].flat() : [])
    followPath(types, type, key.replace(/^-/, ""), touched);
  for (const [name, choice] of Object.entries(select ?? {})) {
    const link = relationships[name];
    if (link && choice) readThrough(types, link, choice === true ? {} : choice, touched);
  }
  return touched;
}

export function readThrough(
  types: Types,
  link: RelationshipDescription,
  query: TypedQuery,
  touched: Touched = new Set(),
): Touched {
  for (const [target, own] of targetsOf(link, query)) readBy(types, target, own, link.many, touched);
  return touched;
}

/**
 * The types that a write changes. A query that shows a link depends on both of its ends, so the other end is added
 * only where its own rows change: its keys are set, or a delete reaches it.
 */
export function changedBy(
  types: Types,
  type: string,
  method: string,
  args: readonly unknown[],
  touched: Touched = new Set(),
): Touched {
  const { relationships, actions } = typeIn(types, type);
  if (actions[method]) return actions[method].method === "GET" ? touched : touched.add(ANY);
  if (method === "createRelated")
    return changedBy(types, relationships[args[1] as string]?.type ?? type, "create", [args[2]], touched);
  if (method === "createMany") {
    for (const input of args[0] as unknown[]) changedBy(types, type, "create", [input], touched);
    return touched;
  }
  touched.add(type);
  if (method.startsWith("delete")) {
    const deleted = new Set([type]);
    for (const parent of deleted) {
      for (const [child, description] of Object.entries(types)) {
        if (
          Object.values(description.relationships).some(
            (link) => (link.types ?? [link.type]).includes(parent) && link.onDelete === "cascade",
          )
        )
          deleted.add(child);
      }
      touched.add(parent);
    }
    return touched;
  }
  const input = (args[method === "create" || method === "upsert" ? 0 : 1] ?? {}) as Fields;
  const names = method.endsWith("link")
    ? [args[1] as string]
    : Object.keys(input).filter((name) => input[name] !== undefined);
  for (const link of names.map((name) => relationships[name])) if (link?.kind.startsWith("has")) touched.add(link.type);
  return touched;
}
