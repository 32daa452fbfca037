import type { ErrorObject } from "../../query/api-error.ts";
import { JsonApiError } from "../../query/api-error.ts";
import { problem, sourceOf } from "../../query/errors.ts";
import { addDecimals } from "../../schema/decimal.ts";
import type { Attribute, Field, Row } from "../../schema/graph.ts";
import { expectation, readScalar } from "../../schema/scalars.ts";
import { isObject } from "../../schema/shape.ts";
import { validate } from "../../schema/validate.ts";
import type { ValueType } from "../../schema/value-type.ts";
import type { Data } from "./input.ts";

/** The amounts to add, as plain decimals. */
export type Increments = ReadonlyMap<Attribute, string>;

const numeric: readonly string[] = ["integer", "number", "decimal", "bigint"];

export const isIncrement = (field: Field, given: unknown): given is { increment: unknown } =>
  field.kind === "attribute" && numeric.includes(field.value.kind) && isObject(given) && "increment" in given;

/** The amount has the attribute's kind, but not its bounds, which are for the result. */
export function readIncrement(field: Attribute, given: { increment: unknown }): string | ErrorObject {
  const amount = Object.keys(given).length === 1 ? readScalar(field.value, given.increment) : undefined;
  const detail = `An increment of "${field.name}" must be { increment } with ${expectation(field.value)}.`;
  return amount === undefined ? problem("invalid_value", detail, sourceOf(field)) : String(amount);
}

function sum({ kind }: ValueType, value: unknown, amount: string): unknown {
  if (kind === "decimal") return addDecimals(String(value), amount);
  return kind === "bigint" ? String((value as bigint) + BigInt(amount)) : Number(value) + Number(amount);
}

/** The values that increments give a row, which is locked. They are held to the attributes' bounds. */
export function incremented(increments: Increments, previous: Row): Data {
  const data: Data = {};
  const faults: ErrorObject[] = [];
  for (const [field, amount] of increments) {
    const value = previous[field.name] ?? null;
    const result = value === null ? undefined : validate(field.value, sum(field.value, value, amount));
    const fault = result ? result.faults?.[0]?.message : "is null, and cannot be added to";
    if (fault) faults.push(problem("invalid_value", `"${field.name}" ${fault}.`, sourceOf(field)));
    else if (result && !result.faults) data[field.name] = result.value;
  }
  if (faults.length > 0) throw new JsonApiError(faults);
  return data;
}
