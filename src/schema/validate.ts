import { FormatRegistry, type TSchema } from "@sinclair/typebox";
import { type TypeCheck, TypeCompiler, ValueErrorType } from "@sinclair/typebox/compiler";
import { withScale } from "./decimal.ts";
import { brokenLimit, type LimitCheck, limitCheck } from "./exact-numbers.ts";
import { expectation, INT32, isStorableText, readLoosely, readScalar, scalars } from "./scalars.ts";
import { convertLeaves, toJson } from "./shape.ts";
import { innerSchemas, isScalar, type ValueType } from "./value-type.ts";

/** One thing wrong with a value. `path` is a JSON pointer into it, and `message` continues the value's name. */
export interface ValueFault {
  readonly path: string;
  readonly message: string;
  readonly missing?: boolean;
}

export type Validated = { value: unknown; faults?: undefined } | { faults: ValueFault[] };

/** Bounds the work that one huge, wholly wrong array can cause. */
const MAX_FAULTS = 100;

const checkers = new WeakMap<TSchema, TypeCheck<TSchema>>();

const limitChecks = new WeakMap<TSchema, LimitCheck | undefined>();

const refuse = (message: string): Validated => ({ faults: [{ path: "", message }] });

function schemaFaults(schema: TSchema, json: unknown): ValueFault[] | undefined {
  let checker = checkers.get(schema);
  if (!checker) {
    checker = TypeCompiler.Compile(schema);
    checkers.set(schema, checker);
  }
  if (checker.Check(json)) return undefined;
  const faults = new Map<string, ValueFault>();
  for (const { path, message, type } of checker.Errors(json)) {
    if (faults.get(path)?.missing) continue;
    const missing = type === ValueErrorType.ObjectRequiredProperty;
    const text = missing ? "is required" : `is invalid: ${message[0]?.toLowerCase()}${message.slice(1)}`;
    faults.set(missing ? path : `${path} ${text}`, { path, message: text, missing });
    if (faults.size === MAX_FAULTS) break;
  }
  return [...faults.values()];
}

/** TypeBox measures text in UTF-16 units, where JSON Schema and databases count characters. */
function textFaults(schema: TSchema, text: string): ValueFault[] | undefined {
  const narrow = text.replace(/[\u{10000}-\u{10ffff}]/gu, "?");
  if (narrow.length === text.length) return schemaFaults(schema, text);
  const isLength = ({ message }: ValueFault): boolean => message.includes("string length");
  const faults = [
    ...(schemaFaults(schema, narrow) ?? []).filter(isLength),
    ...(schemaFaults(schema, text) ?? []).filter((fault) => !isLength(fault)),
  ];
  return faults.length > 0 ? faults : undefined;
}

function limitFaults(schema: TSchema, json: unknown): ValueFault[] | undefined {
  if (!limitChecks.has(schema)) limitChecks.set(schema, limitCheck(schema));
  const faults: ValueFault[] = [];
  limitChecks.get(schema)?.(json, "", (path, message) => {
    if (faults.length < MAX_FAULTS) faults.push({ path, message });
  });
  return faults.length > 0 ? faults : undefined;
}

function isStorableJson(value: unknown): boolean {
  if (typeof value === "string") return isStorableText(value);
  if (typeof value === "number") return Number.isFinite(value);
  if (typeof value !== "object" || value === null) return value === null || typeof value === "boolean";
  if (Array.isArray(value)) return value.every(isStorableJson);
  return (
    [Object.prototype, null].includes(Object.getPrototypeOf(value)) &&
    Object.entries(value).every(([key, member]) => isStorableText(key) && isStorableJson(member ?? null))
  );
}

function validateJson(type: ValueType, input: unknown): Validated {
  const json = toJson(type.shape, input);
  const faults = schemaFaults(type.schema, json) ?? limitFaults(type.schema, json);
  if (faults) return { faults };
  if (!isStorableJson(json)) return refuse("must be plain JSON, with finite numbers and text without U+0000");
  let expected: string | undefined;
  const value = convertLeaves(type.shape, json, (leaf, text) => {
    const read = scalars[leaf].read(text, type);
    if (read === undefined) expected = scalars[leaf].expected;
    return read;
  });
  return expected ? refuse(`holds a value that must be ${expected}`) : { value };
}

function validateExactNumber(type: ValueType, value: string | bigint): Validated {
  const broken = brokenLimit(type, String(value));
  if (broken) return refuse(broken);
  return { value: typeof value === "bigint" ? value : withScale(value, type.scale ?? 0) };
}

/** Checks a value, given in its JSON form or as in code, and returns it as in code. */
export function validate(type: ValueType, input: unknown): Validated {
  if (input === null) return type.nullable ? { value: null } : refuse("must not be null");
  if (!isScalar(type)) return validateJson(type, input);
  const value = readScalar(type, input);
  if (value === undefined) {
    return refuse(`must be ${type.kind === "string" && typeof input !== "string" ? "a string" : expectation(type)}`);
  }
  if (type.kind === "decimal" || type.kind === "bigint") return validateExactNumber(type, value as string | bigint);
  if (type.kind === "integer" && (Number(value) < -INT32 || Number(value) >= INT32)) {
    return refuse(`must be between ${-INT32} and ${INT32 - 1}`);
  }
  const isNumber = type.kind === "integer" || type.kind === "number";
  const faults =
    type.kind === "string" ? textFaults(type.schema, value as string) : isNumber && schemaFaults(type.schema, value);
  return faults ? { faults } : { value };
}

/** A string format in the schema that TypeBox does not know, and would therefore refuse every value for. */
export function unknownFormat(schema: TSchema): string | undefined {
  if (schema.type === "string" && schema.format && !FormatRegistry.Has(schema.format)) return schema.format;
  const inner: TSchema[] = schema.anyOf ?? schema.allOf ?? innerSchemas(schema).map((entry) => entry[1]);
  return inner.map(unknownFormat).find(Boolean);
}

/** The value that a text in a URL or a form stands for. What does not parse is left for `validate` to report. */
export function fromText(type: ValueType, input: unknown): unknown {
  if (isScalar(type)) return readLoosely(type, input) ?? (type.nullable && input === "null" ? null : input);
  const { items } = type;
  if (items && (Array.isArray(input) || (typeof input === "string" && !input.startsWith("[")))) {
    return (Array.isArray(input) ? input : input.split(",")).map((element) => fromText(items, element));
  }
  try {
    return typeof input === "string" ? JSON.parse(input) : input;
  } catch {
    return input;
  }
}

/** Like `validate`, for values that may have come through a URL or a form, where everything is text. */
export const validateLoosely = (type: ValueType, input: unknown): Validated => validate(type, fromText(type, input));
