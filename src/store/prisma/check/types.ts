import { type StoredField, storedLabel } from "../../../schema/graph.ts";
import type { ValueKind, ValueType } from "../../../schema/value-type.ts";
import type { Provider } from "../dialects/dialect.ts";
import { nativeTypeOf, partsOfType } from "../native-types.ts";

const INTEGER = /^((tiny|small|medium|big)?int(eger)?|oid|year|bit)\b/;
const NUMBER = /^(real|float|double|numeric|decimal)\b/;
const TEXT = /^(character|char|varchar|(tiny|medium|long|ci)?text|name|enum|set|"char")(\W|$)/;
const TIME = /^(timestamp|datetime|date|time)\b/;

/** The types of column that each kind of value can be kept in, on PostgreSQL and MySQL. */
const fitting: Readonly<Record<ValueKind, readonly RegExp[]>> = {
  string: [TEXT],
  enum: [TEXT],
  uuid: [TEXT, /^uuid$/],
  integer: [INTEGER],
  integerId: [INTEGER],
  bigint: [/^(bigint|bit|numeric|decimal)\b/],
  number: [NUMBER],
  decimal: [/^(numeric|decimal)\b/],
  boolean: [/^(boolean|tinyint|bit)\b/],
  dateTime: [/^(timestamp|datetime|time)\b/],
  date: [/^date$/],
  bytes: [/^(bytea|(var)?binary|\w*blob|bit)\b/],
  // MariaDB's JSON is a name for LONGTEXT.
  json: [/^(jsonb?|longtext)$/],
  array: [/^(jsonb?|longtext)$/],
  compositeId: [],
};

/** SQLite goes by the words in a type's name. Text in a column of numbers loses its zeros, and numbers in text sort wrongly. */
function fitsSqlite({ kind }: ValueType, name: string): boolean {
  const isText = /char|clob|text/.test(name) && !name.includes("int");
  if (kind === "string" || kind === "enum" || kind === "uuid")
    return isText || !/int|real|floa|doub|^(numeric|decimal|bool)/.test(name);
  return !isText || !["integer", "integerId", "bigint", "number", "decimal", "boolean"].includes(kind);
}

function fits(provider: Provider, value: ValueType, name: string): boolean {
  if (provider === "sqlite") return fitsSqlite(value, name);
  if (value.list || name.endsWith("[]"))
    return Boolean(
      value.list &&
        value.items &&
        name.endsWith("[]") &&
        (fits(provider, value.items, name.slice(0, -2).trim()) || !isKnown(name)),
    );
  return fitting[value.kind].some((pattern) => pattern.test(name));
}

const isKnown = (name: string): boolean => [INTEGER, NUMBER, TEXT, TIME].some((pattern) => pattern.test(name));

/** A warning if a column's type cannot hold a field's values as they are, or is not the one that the field names. */
export function typeWarning(provider: Provider, field: StoredField, type: string, place: string): string | undefined {
  const { name, numbers } = partsOfType(type);
  const value = (field.kind === "belongsTo" && field.references?.value) || field.value;
  const start = `${place} is ${type}`;
  const asked = nativeTypeOf(provider, field);
  if (asked) {
    const isSame =
      asked.names.includes(name.replace(/ ?\[\]$/, "")) &&
      (asked.numbers.length === 0 || String(asked.numbers) === String(numbers));
    if (isSame || (asked.prisma === "Json" && name === "longtext")) return undefined;
    return `${storedLabel(field)} has the nativeType ${asked.names.at(-1)}${asked.numbers.length > 0 ? `(${asked.numbers})` : ""}, but ${start}. Correct the option, or change the column with a migration.`;
  }
  // Such a column is converted as it is read, and a type column's id is of whatever type its owner chose.
  if (field.kind === "attribute" && (field.irregular || field.partOf)) return undefined;
  const label = `${storedLabel(field)} is declared as ${value.kind === "integerId" ? "an integer id" : `the kind "${value.kind}"`}`;
  if (!fits(provider, value, name))
    return `${label}, but ${start}, so values may be refused, changed or sorted wrongly. Correct the declaration, or change the column with a migration.`;
  const [, scale = 0] = numbers;
  if (value.kind === "decimal" && provider !== "sqlite" && numbers.length > 0 && scale < (value.scale ?? 0))
    return `${storedLabel(field)} has ${value.scale} digits after the point, but ${start}, which rounds them. Correct the scale, or change the column with a migration.`;
  return undefined;
}
