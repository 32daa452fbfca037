import { type StoredField, storedLabel } from "../../schema/graph.ts";
import { quote, suggest } from "../../schema/names.ts";
import { demand, demandOptions } from "../../schema/schema-error.ts";
import { isObject } from "../../schema/shape.ts";
import type { ValueKind } from "../../schema/value-type.ts";
import type { Provider } from "./dialects/dialect.ts";

/** A type of column that a field can ask for. */
export interface Native {
  /** Prisma's name, after `@db.`. */
  readonly prisma: string;
  /** Its names in SQL. The first is the one that the catalogue gives. */
  readonly names: readonly string[];
  readonly kinds: readonly ValueKind[];
  /** How many numbers may follow it, in parentheses, and how many must. */
  readonly most: number;
  readonly least: number;
}

const type = (prisma: string, names: string, kinds: readonly ValueKind[], most = 0, least = 0): Native => ({
  prisma,
  names: names.split("|"),
  kinds,
  most,
  least,
});

const [TEXT, SMALL, JSON_KINDS]: [ValueKind[], ValueKind[], ValueKind[]] = [
  ["string", "enum", "uuid"],
  ["integer", "integerId"],
  ["json", "array"],
];

const natives: Readonly<Record<Exclude<Provider, "sqlite">, readonly Native[]>> = {
  postgresql: [
    type("Text", "text", TEXT),
    type("VarChar", "character varying|varchar", TEXT, 1),
    type("Char", "character|char", TEXT, 1),
    type("Citext", "citext", TEXT),
    type("Uuid", "uuid", ["uuid"]),
    type("SmallInt", "smallint|int2", SMALL),
    type("Integer", "integer|int|int4", SMALL),
    type("BigInt", "bigint|int8", ["bigint"]),
    type("Real", "real|float4", ["number"]),
    type("DoublePrecision", "double precision|float8", ["number"]),
    type("Decimal", "numeric|decimal", ["decimal"], 2, 2),
    type("Timestamp", "timestamp without time zone|timestamp", ["dateTime"], 1),
    type("Timestamptz", "timestamp with time zone|timestamptz", ["dateTime"], 1),
    type("Date", "date", ["date"]),
    type("Boolean", "boolean|bool", ["boolean"]),
    type("Json", "json", JSON_KINDS),
    type("JsonB", "jsonb", JSON_KINDS),
    type("ByteA", "bytea", ["bytes"]),
  ],
  mysql: [
    type("VarChar", "varchar", TEXT, 1, 1),
    type("Char", "char", TEXT, 1, 1),
    ...["TinyText", "Text", "MediumText", "LongText"].map((name) => type(name, name.toLowerCase(), TEXT)),
    ...["TinyInt", "SmallInt", "MediumInt"].map((name) => type(name, name.toLowerCase(), SMALL)),
    type("Int", "int|integer", SMALL),
    type("BigInt", "bigint", ["bigint"]),
    type("Float", "float", ["number"]),
    type("Double", "double", ["number"]),
    type("Decimal", "decimal|numeric", ["decimal"], 2, 2),
    type("DateTime", "datetime", ["dateTime"], 1, 1),
    type("Timestamp", "timestamp", ["dateTime"], 1, 1),
    type("Date", "date", ["date"]),
    type("Json", "json", JSON_KINDS),
    type("VarBinary", "varbinary", ["bytes"], 1, 1),
    ...["TinyBlob", "Blob", "MediumBlob", "LongBlob"].map((name) => type(name, name.toLowerCase(), ["bytes"])),
  ],
};

/** The name and the numbers in a type as SQL writes it, such as `timestamp(3) with time zone`. */
export function partsOfType(text: string): { name: string; numbers: number[] } {
  const numbers = /\(\s*(\d+(?:\s*,\s*\d+)*)\s*\)/.exec(text);
  const name = text
    .replace(numbers?.[0] ?? "", " ")
    .trim()
    .replace(/\s+/g, " ")
    .toLowerCase();
  return { name, numbers: numbers?.[1]?.split(",").map(Number) ?? [] };
}

/** The type that a field asks for on a database, if it asks for one. */
export function nativeTypeOf(provider: Provider, field: StoredField): (Native & { numbers: number[] }) | undefined {
  const { nativeType: given, value: own } = field;
  if (given === undefined) return undefined;
  const label = `The nativeType of ${storedLabel(field)}`;
  demand(
    typeof given === "string" || isObject(given),
    `${label} is ${quote(given)}. Give the name of a type, or { postgresql: …, mysql: … }.`,
  );
  if (typeof given !== "string") demandOptions(given, Object.keys(natives), `the nativeType of ${storedLabel(field)}`);
  const text = provider === "sqlite" ? undefined : typeof given === "string" ? given : given[provider];
  if (text === undefined || provider === "sqlite") return undefined;
  const value = (field.kind === "belongsTo" && field.references?.value) || (own.list && own.items) || own;
  const fitting = natives[provider].filter(({ kinds }) => kinds.includes(value.wide ? "bigint" : value.kind));
  const { name, numbers } = partsOfType(String(text));
  const native = fitting.find(({ names }) => names.includes(name));
  demand(
    native,
    `${label} is ${quote(text)}, which ${provider} does not have for such a field.${suggest(
      name,
      fitting.map(({ names }) => names[1] ?? (names[0] as string)),
    )} To name a type for each database, write { postgresql: …, mysql: … }.`,
  );
  demand(
    numbers.length <= native.most &&
      (numbers.length >= native.least || (numbers.length === 0 && provider === "postgresql")),
    `${label} is ${quote(text)}, but that type takes ${native.most} number${native.most === 1 ? "" : "s"} in parentheses.`,
  );
  return { ...native, numbers };
}
