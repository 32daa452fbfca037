import { countDigits, withScale } from "../schema/decimal.ts";
import type { Has, ManyToMany, Resource } from "../schema/graph.ts";
import { t } from "../schema/t.ts";
import { type ValueType, valueType } from "../schema/value-type.ts";
import { integerType } from "./derived.ts";
import { type Comparison, type Filter, type Operand, typeOf } from "./filter.ts";

/** Something worked out over the rows of a group. Nulls are left out, and all but the counts are null over no values. */
export interface Measure {
  readonly kind: "count" | "countDistinct" | "sum" | "avg" | "min" | "max";
  /** Absent for a count of rows. */
  readonly operand?: Operand;
}

/** A condition on the measure at a position. As in a filter, `ne` holds for null. */
export interface GroupTest {
  readonly at: number;
  readonly op: Comparison | "ne";
  readonly value: unknown;
}

export interface AggregateQuery {
  readonly resource: Resource;
  readonly where: Filter;
  /** With none, there is one group even if there is no row. Null is a value like any other. */
  readonly by: readonly Operand[];
  readonly measures: readonly Measure[];
  readonly having: readonly GroupTest[];
  /** Positions in a group's `values`. Null is greater than every value. */
  readonly sort: readonly { readonly at: number; readonly descending: boolean }[];
  readonly limit?: number;
  /** Asks for a group for each of some parents that has related rows. There is then no `by`, `having`, `sort` or `limit`. */
  readonly related?: { readonly relationship: Has | ManyToMany; readonly parentIds: readonly string[] };
}

export interface Group {
  /** Those of `by`, and then those of `measures`. */
  readonly values: unknown[];
  readonly parent?: string;
}

/** How many more digits after the point an exact average has than its values. */
const AVERAGE_DIGITS = 6;

const [numberType, decimalType] = [valueType(t.Number()), valueType(t.Decimal())];

export const isExact = ({ kind }: ValueType): boolean => kind === "decimal" || kind === "bigint";

/** A decimal of any scale is averaged as one of twelve digits after the point. */
const scaleOf = ({ kind, scale = 12 }: ValueType): number => (kind === "decimal" ? scale : 0);

export function typeOfMeasure({ kind, operand }: Measure): ValueType {
  if (!operand || kind === "count" || kind === "countDistinct") return integerType;
  const own = typeOf(operand);
  const type = own.comparedAs ?? own;
  if (kind === "min" || kind === "max") return { ...type, nullable: true };
  if (!isExact(type)) return { ...numberType, nullable: true };
  return kind === "sum"
    ? { ...type, nullable: true }
    : { ...decimalType, scale: scaleOf(type) + AVERAGE_DIGITS, nullable: true };
}

/** A whole number of units as a decimal with some digits after the point. */
export function fromUnits(units: bigint, scale: number): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
  return `${units < 0n ? "-" : ""}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
}

/** An average from a sum, in the measure's `type`. An exact one is rounded with halves away from zero. */
export function averageOf(type: ValueType, sum: unknown, count: number): unknown {
  if (sum === null || !isExact(type)) return sum === null ? null : Number(sum) / count;
  const [text, { scale = 0 }] = [String(sum), type];
  // PostgreSQL has NaN and infinities among its decimals.
  if (!/\d/.test(text)) return text;
  const finer = Math.max(scale, countDigits(text)[1]);
  const [units, divisor] = [
    BigInt(withScale(text, finer).replace(".", "")),
    BigInt(count) * 10n ** BigInt(finer - scale),
  ];
  return fromUnits((2n * units + (units < 0n ? -divisor : divisor)) / (2n * divisor), scale);
}
