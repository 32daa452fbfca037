import { stringLiteral } from "../../store/prisma/blocks.ts";
import type { MysqlColumn } from "./mysql-catalogue.ts";

/** Prisma's type for each of MySQL's, and the name of its native type. */
const types: Readonly<Record<string, readonly [type: string, native?: string]>> = {
  tinyint: ["Int", "TinyInt"],
  smallint: ["Int", "SmallInt"],
  mediumint: ["Int", "MediumInt"],
  int: ["Int", "Int"],
  bigint: ["BigInt", "BigInt"],
  year: ["Int", "Year"],
  float: ["Float", "Float"],
  double: ["Float"],
  decimal: ["Decimal", "Decimal"],
  char: ["String", "Char"],
  varchar: ["String", "VarChar"],
  tinytext: ["String", "TinyText"],
  text: ["String", "Text"],
  mediumtext: ["String", "MediumText"],
  longtext: ["String", "LongText"],
  set: ["String", "Text"],
  uuid: ["String", "Char(36)"],
  date: ["DateTime", "Date"],
  time: ["DateTime", "Time"],
  datetime: ["DateTime", "DateTime"],
  timestamp: ["DateTime", "Timestamp"],
  json: ["Json"],
  bit: ["Bytes", "Bit"],
  binary: ["Bytes", "Binary"],
  varbinary: ["Bytes", "VarBinary"],
  tinyblob: ["Bytes", "TinyBlob"],
  blob: ["Bytes", "Blob"],
  mediumblob: ["Bytes", "MediumBlob"],
  longblob: ["Bytes", "LongBlob"],
};

const SIZED = /^(Decimal|(Var)?Char|(Var)?Binary|Bit|Time|DateTime|Timestamp)$/;

const escapes: Readonly<Record<string, string>> = { n: "\n", r: "\r", 0: "\0", Z: "\x1a" };

const unquoted = (literal: string): string =>
  literal
    .slice(1, -1)
    .replace(/''|\\(.)/gs, (_, letter?: string) => (letter === undefined ? "'" : (escapes[letter] ?? letter)));

/** The members of a column that is an enum. */
export const membersOf = ({ type }: MysqlColumn): string[] | undefined =>
  type.startsWith("enum(") ? type.match(/'(?:[^'\\]|''|\\.)*'/gs)?.map(unquoted) : undefined;

/** The Prisma type of a column that is no enum. */
export function typeOfColumn({ type: written }: MysqlColumn): { type: string; native?: string } {
  const [, name = "", size = "0"] = /^(\w+)(?:\(([\d,]+)\))?/.exec(written) ?? [];
  const isUnsigned = written.includes("unsigned") && name.endsWith("int");
  if (size === "1" && (name === "bit" || (name === "tinyint" && !isUnsigned)))
    return { type: "Boolean", native: name === "bit" ? "@db.Bit(1)" : undefined };
  const [type = `Unsupported(${stringLiteral(written)})`, native] = (Object.hasOwn(types, name) && types[name]) || [];
  if (!native || (native === type && !isUnsigned && name.endsWith("int"))) return { type };
  return {
    type,
    native: `@db.${isUnsigned ? "Unsigned" : ""}${native}${SIZED.test(native) ? `(${size.replace(",", ", ")})` : ""}`,
  };
}

/** The `@default` of a column. `memberFor` gives Prisma's name for a member of its enum. */
export function defaultOfColumn(
  column: MysqlColumn,
  type: string,
  isMariadb: boolean,
  memberFor: (value: string) => string | undefined,
): string | undefined {
  const { fallback, extra } = column;
  if (extra.includes("auto_increment")) return "@default(autoincrement())";
  if (/(VIRTUAL|STORED|PERSISTENT) GENERATED/.test(extra)) return "@default(dbgenerated())";
  if (fallback === null || (isMariadb && fallback === "NULL")) return undefined;
  if (type === "DateTime" && /^current_timestamp\b/i.test(fallback)) return "@default(now())";
  const isNumber = /^-?\d+(\.\d+)?$/.test(fallback);
  const isLiteral = isMariadb
    ? isNumber || /^'(?:[^'\\]|''|\\.)*'$/s.test(fallback)
    : !extra.includes("DEFAULT_GENERATED");
  const value = isMariadb && !isNumber ? unquoted(fallback) : fallback;
  const literals: Readonly<Record<string, string | false | undefined>> = {
    String: stringLiteral(value),
    Boolean: isNumber && String(value !== "0"),
    ...Object.fromEntries(["Int", "BigInt", "Float", "Decimal"].map((name) => [name, isNumber && value])),
  };
  const literal = isLiteral && (memberFor(value) ?? literals[type]);
  return `@default(${literal || `dbgenerated(${stringLiteral(isLiteral && !isMariadb ? `'${fallback.replaceAll("'", "''")}'` : fallback)})`})`;
}
