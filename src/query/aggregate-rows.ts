import { addDecimals, normalDecimal, withScale } from "../schema/decimal.ts";
import type { ValueType } from "../schema/value-type.ts";
import { type AggregateQuery, averageOf, type Group, type Measure, typeOfMeasure } from "./aggregates.ts";
import { compareValues, identity, outcomes } from "./comparing.ts";
import { type Operand, typeOf } from "./filter.ts";

function sumOf({ kind, scale = 0 }: ValueType, values: readonly unknown[]): unknown {
  if (kind === "decimal") return withScale(normalDecimal((values as string[]).reduce(addDecimals)) ?? "0", scale);
  return (values as number[]).reduce((sum, value) => sum + value);
}

function measureOf(measure: Measure, values: readonly unknown[]): unknown {
  const { kind, operand } = measure;
  if (!operand || kind === "count") return values.length;
  const type = typeOf(operand);
  if (kind === "countDistinct") return new Set(values.map((value) => identity(type, value))).size;
  if (values.length === 0) return null;
  if (kind === "sum") return sumOf(type, values);
  if (kind === "avg") return averageOf(typeOfMeasure(measure), sumOf(type, values), values.length);
  return values.reduce((best, value) =>
    compareValues(type, value, best) * (kind === "min" ? -1 : 1) > 0 ? value : best,
  );
}

/** Groups some rows that have passed the filter. This is the definition of what an `AggregateQuery` means. */
export function groupRows<Item>(
  items: readonly Item[],
  { by, measures, having, sort, limit }: AggregateQuery,
  read: (operand: Operand) => (item: Item) => unknown,
): Group[] {
  const [keys, inputs] = [by.map(read), measures.map(({ operand }) => (operand ? read(operand) : () => true))];
  const types = [...by.map(typeOf), ...measures.map(typeOfMeasure)];
  const keyOf = (item: Item): string =>
    JSON.stringify(
      keys.map((key, at) => (key(item) === null ? null : String(identity(types[at] as ValueType, key(item))))),
    );
  const groups = (by.length === 0 ? [items] : [...Map.groupBy(items, keyOf).values()]).map((rows) => [
    ...keys.map((key) => key(rows[0] as Item)),
    ...measures.map((measure, at) =>
      measureOf(
        measure,
        rows.map(inputs[at] as (item: Item) => unknown).filter((value) => value !== null),
      ),
    ),
  ]);
  const passes = (values: readonly unknown[]): boolean =>
    having.every(({ at, op, value }) => {
      const own = values[by.length + at];
      const order = compareValues(types[by.length + at] as ValueType, own, value);
      return op === "ne" ? order !== 0 : (op === "eq" || own !== null) && outcomes[op](order);
    });
  const order = (left: readonly unknown[], right: readonly unknown[]): number =>
    sort
      .map(({ at, descending }) => compareValues(types[at] as ValueType, left[at], right[at]) * (descending ? -1 : 1))
      .find(Boolean) ?? 0;
  return groups
    .filter(passes)
    .sort(order)
    .slice(0, limit)
    .map((values) => ({ values }));
}
