// The client uses this module too, so it imports only what is free of dependencies.
import { isObject } from "../schema/shape.ts";

/** A filter in its JSON form, as the `filter` parameter carries it. */
export type Condition =
  | { and: Condition[] }
  | { or: Condition[] }
  | { not: Condition }
  | { name: string; op: string; val?: unknown; field?: string };

/** What a key of a `where` names: a relationship with its target (`types` if it has several), a named filter, or else an attribute. */
export type Lookup<Type> = (
  type: Type,
  name: string,
) => { type: Type; many?: boolean; types?: unknown } | "filter" | undefined;

const quantifiers: Record<string, string> = { some: "any", every: "all", none: "none" };

const allOf = (conditions: Condition[]): Condition =>
  conditions.length === 1 ? (conditions[0] as Condition) : { and: conditions };

/** A condition that is dropped would widen a query, a policy or a delete, so `undefined` is an error. */
function entriesOf(value: unknown, place: string, mayBeEmpty?: boolean): [string, unknown][] {
  const entries = isObject(value) && !value.then && Object.entries(value);
  if (!entries || !(mayBeEmpty || entries.length)) throw new TypeError(`${place} must be an object with a condition.`);
  for (const [key, member] of entries) {
    if (member === undefined) throw new TypeError(`${place}.${key} is undefined. Leave it out, or pass null.`);
  }
  return entries;
}

/** Translates a typed `where` into the JSON form, so that one reader checks every filter. */
export function whereToCondition<Type>(lookup: Lookup<Type>, type: Type, where: unknown, place = "where"): Condition {
  const conditions: Condition[] = [];
  for (const [name, value] of entriesOf(where, place, true)) {
    const here = `${place}.${name}`;
    const nested = (inner: unknown, innerType = type): Condition => whereToCondition(lookup, innerType, inner, here);
    const link = lookup(type, name);
    const tested = ([op, val]: [string, unknown]): Condition => {
      if (link) return { name, op: quantifiers[op] ?? op, val: nested(val, (link as { type: Type }).type) };
      if (op !== "jsonb_contains" && isObject(val) && val.$field) return { name, op, field: val.$field as string };
      if (Array.isArray(val) && val.includes(undefined)) throw new TypeError(`${here}.${op} holds undefined.`);
      return { name, op, val };
    };
    if (name === "not") conditions.push({ not: nested(value) });
    else if (name === "and" || name === "or") {
      if (!Array.isArray(value)) throw new TypeError(`${here} must be an array.`);
      conditions.push({ [name]: Array.from(value, (inner) => nested(inner)) } as Condition);
    } else if (link === "filter" || !isObject(value)) conditions.push({ name, op: "eq", val: value });
    else if (link?.types) {
      const branch = ([target, inner]: [string, unknown]): Condition => {
        const key = `${name}:${target}`;
        return { name: key, op: "has", val: nested(inner, (lookup(type, key) as typeof link)?.type) };
      };
      if (Object.keys(value).length > 1) throw new TypeError(`${here} takes only "on".`);
      conditions.push({ or: entriesOf(value.on, `${here}.on`).map(branch) });
    } else if (link && !link.many) conditions.push({ name, op: "has", val: nested(value, link.type) });
    else conditions.push(...entriesOf(value, here).map(tested));
  }
  return allOf(conditions);
}
