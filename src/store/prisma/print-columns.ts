import type { Attribute, StoredField } from "../../schema/graph.ts";
import { toJson } from "../../schema/shape.ts";
import { isScalar, type ValueKind, type ValueType } from "../../schema/value-type.ts";
import { stringLiteral } from "./blocks.ts";
import type { Provider } from "./dialects/dialect.ts";
import { nativeTypeOf } from "./native-types.ts";

/** Enums are text, so that adding a member needs no migration and they sort alike on every database. */
export const prismaTypes: Readonly<Record<ValueKind, string>> = {
  string: "String",
  enum: "String",
  uuid: "String",
  integer: "Int",
  integerId: "Int",
  compositeId: "String",
  bytes: "Bytes",
  number: "Float",
  boolean: "Boolean",
  dateTime: "DateTime",
  date: "DateTime",
  bigint: "BigInt",
  decimal: "Decimal",
  json: "Json",
  array: "Json",
};

/** The longest text that Prisma gives a MySQL column by default. */
const MYSQL_TEXT = 191;

/** The longest text that MySQL can index. */
const MYSQL_KEY = 768;

/** The most characters that a column can have, given the other columns of its indexes. None if it has no index. */
function mysqlShare(field: StoredField): number | undefined {
  const own =
    field.kind === "attribute" ? field.partOf?.keyParts?.find((part) => part.field === field)?.refers : undefined;
  // A key's column need be no longer than the one that it refers to.
  const limit = (own && mysqlShare(own)) ?? MYSQL_KEY;
  const shares = (field.resource.indexes ?? [])
    .filter(({ parts }) => parts.some((part) => part.field === field))
    .map(({ parts }) => Math.floor(MYSQL_KEY / parts.length));
  const hasOwn = field.kind !== "attribute" || field.unique || field.index;
  return shares.length > 0 || hasOwn ? Math.min(limit, ...shares) : undefined;
}

function mysqlText({ schema }: ValueType, share: number | undefined): string | undefined {
  const { maxLength = Number.POSITIVE_INFINITY } = schema;
  if (maxLength <= MYSQL_TEXT) return undefined;
  return share || maxLength <= MYSQL_KEY ? `@db.VarChar(${Math.min(maxLength, share ?? MYSQL_KEY)})` : "@db.LongText";
}

function nativeType(provider: Provider, type: ValueType, share: number | undefined): string | undefined {
  const { kind, precision = 0, scale } = type;
  if (provider === "sqlite") return undefined;
  if (kind === "decimal") return `@db.Decimal(${scale === undefined ? "65, 30" : `${precision}, ${scale}`})`;
  if (kind === "date") return "@db.Date";
  if (kind === "uuid") return provider === "mysql" ? "@db.Char(36)" : "@db.Uuid";
  return kind === "string" && provider === "mysql" ? mysqlText(type, share) : undefined;
}

/** The Prisma type of a field's column, and its native type. */
export function columnType(provider: Provider, field: StoredField): { type: string; native?: string } {
  const { list, items, nullable } = field.value;
  const value = (field.kind === "belongsTo" && field.references?.value) || (list && items) || field.value;
  // The parts of an id share one index, so each keeps Prisma's short default.
  const isShort =
    provider === "mysql" &&
    field.kind === "attribute" &&
    value.kind === "string" &&
    field.resource.id.parts?.includes(field);
  const type = (value.wide ? "BigInt" : prismaTypes[value.kind]) + (list ? "[]" : nullable ? "?" : "");
  const asked = nativeTypeOf(provider, field);
  if (asked)
    return { type, native: `@db.${asked.prisma}${asked.numbers.length > 0 ? `(${asked.numbers.join(", ")})` : ""}` };
  return { type, native: isShort ? undefined : nativeType(provider, value, mysqlShare(field)) };
}

/** The engine applies every default. Those that Prisma can express are printed too, for other writers and migrations. */
export function defaultOf({ timestamp, value: type, default: value }: Attribute): string | undefined {
  if (timestamp) return timestamp === "created" ? "@default(now())" : "@default(now()) @updatedAt";
  if (value === undefined || value === null || typeof value === "function" || type.list) return undefined;
  if (!isScalar(type)) return `@default(${stringLiteral(JSON.stringify(toJson(type.shape, value)))})`;
  if (value instanceof Date) return `@default(${stringLiteral(value.toISOString())})`;
  if (typeof value === "number") return /e/.test(String(value)) ? undefined : `@default(${value})`;
  return `@default(${typeof value === "string" && type.kind !== "decimal" ? stringLiteral(value) : value})`;
}
