import { compareDecimals, normalDecimal } from "../schema/decimal.ts";
import type { ValueType } from "../schema/value-type.ts";
import type { Comparison } from "./filter.ts";

export const outcomes: Readonly<Record<Comparison, (order: number) => boolean>> = {
  eq: (order) => order === 0,
  lt: (order) => order < 0,
  le: (order) => order <= 0,
  gt: (order) => order > 0,
  ge: (order) => order >= 0,
};

/** By code point, as databases order UTF-8. `<` goes by UTF-16 unit, which misplaces emoji. */
function compareText(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left[at] === right[at]) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

/** Null is greater than every value. */
export function compareValues({ kind }: ValueType, left: unknown, right: unknown): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  if (kind === "string" || kind === "enum" || kind === "uuid" || kind === "compositeId")
    return compareText(left as string, right as string);
  if (typeof left === "string" || typeof right === "string") {
    if (kind === "integerId") return Number(BigInt(left as string) - BigInt(right as string));
    return compareDecimals(normalDecimal(String(left)) ?? "0", normalDecimal(String(right)) ?? "0");
  }
  return (left as number) < (right as number) ? -1 : Number((left as number) > (right as number));
}

/** The same text for values of one kind that are equal. */
export const identity = ({ kind }: ValueType, value: unknown): unknown =>
  kind === "decimal" ? normalDecimal(value) : value instanceof Date ? value.getTime() : value;
