// Decimals and bigints are strings in JSON, so JSON Schema cannot state their limits, and TypeBox does not check them.
import type { TSchema } from "@sinclair/typebox";
import { compareDecimals, countDigits, normalDecimal } from "./decimal.ts";
import { scalars } from "./scalars.ts";
import { pointerStep } from "./shape.ts";
import type { Refinement } from "./t.ts";
import { innerSchemas, refinementOf, withoutNull } from "./value-type.ts";

/** The limit that a plain decimal breaks, if any, as words that continue its name. */
export function brokenLimit(limits: Omit<Refinement, "kind">, text: string): string | undefined {
  const { precision, scale } = limits;
  const [minimum, maximum] = [limits.minimum, limits.maximum].map(normalDecimal);
  if (minimum && compareDecimals(text, minimum) < 0) return `must be at least ${minimum}`;
  if (maximum && compareDecimals(text, maximum) > 0) return `must be at most ${maximum}`;
  if (precision === undefined) return undefined;
  const [whole, fraction] = countDigits(text);
  if (scale === undefined) return whole + fraction > precision ? `must have at most ${precision} digits` : undefined;
  if (fraction > scale) return `must have at most ${scale} digits after the point`;
  return whole > precision - scale ? `must have at most ${precision - scale} digits before the point` : undefined;
}

/** Reports each broken limit in JSON that fits its schema otherwise. `path` is a JSON pointer. */
export type LimitCheck = (json: unknown, path: string, report: (path: string, message: string) => void) => void;

function membersCheck(schema: TSchema): LimitCheck | undefined {
  const checks = new Map(innerSchemas(schema).map(([key, inner]) => [key, limitCheck(inner)]));
  if (![...checks.values()].some(Boolean)) return undefined;
  return (json, path, report) => {
    for (const [key, member] of Object.entries(json ?? {}))
      checks.get(checks.has(key) ? key : "*")?.(member, `${path}/${pointerStep(key)}`, report);
  };
}

/** The check of a schema's exact numbers, if it has any. In a union, a value may be meant as another member. */
export function limitCheck(declared: TSchema): LimitCheck | undefined {
  const [schema, other] = withoutNull(declared);
  if (!schema || other) return undefined;
  if (schema.allOf) {
    const checks = (schema.allOf as TSchema[]).flatMap((part) => limitCheck(part) ?? []);
    if (checks.length === 0) return undefined;
    return (json, path, report) => {
      for (const check of checks) check(json, path, report);
    };
  }
  const limits = refinementOf(schema);
  if (limits?.kind !== "decimal" && limits?.kind !== "bigint") return membersCheck(schema);
  return (json, path, report) => {
    if (typeof json !== "string") return;
    const text = normalDecimal(json);
    const message = text === undefined ? `must be ${scalars[limits.kind].expected}` : brokenLimit(limits, text);
    if (message) report(path, message);
  };
}
