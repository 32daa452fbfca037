import type { Provider } from "../../store/prisma/dialects/dialect.ts";
import { sqliteDialect } from "../../store/prisma/dialects/sqlite.ts";
import { Code, call, type Options, unless } from "./code.ts";
import type { PrismaField } from "./datamodel.ts";

/** How a column's values are declared. */
export interface Value {
  readonly schema: Code;
  readonly options?: Options;
  /** How the attribute falls short of the column. */
  readonly caveat?: string;
}

/** The constant for any JSON value, which is what Prisma's `Json` holds. */
export const ANY_JSON = new Code("AnyJson");

const t = (builder: string, options?: Options): Code => call(`t.${builder}`, [], options);

const irregular = { irregular: true };

const integerRanges: Readonly<Record<string, readonly [number, number?]>> = {
  TinyInt: [-128, 127],
  UnsignedTinyInt: [0, 255],
  SmallInt: [-32_768, 32_767],
  UnsignedSmallInt: [0, 65_535],
  MediumInt: [-8_388_608, 8_388_607],
  UnsignedMediumInt: [0, 16_777_215],
  UnsignedInt: [0],
  Oid: [0],
};

function text(native: string | undefined, [length]: readonly number[], provider: Provider): Value {
  if (native === "Uuid") return { schema: t("Uuid") };
  if (native === "Bit" || native === "VarBit")
    return { schema: t("String", { pattern: "^[01]*$" }), options: irregular };
  if (native === "Inet" || native === "Xml") return { schema: t("String"), options: irregular };
  // On MySQL, a plain String is a VARCHAR(191).
  return { schema: t("String", { maxLength: !native && provider === "mysql" ? 191 : length }) };
}

function integer(native = ""): Value {
  const [minimum, maximum] = integerRanges[native] ?? [];
  const caveat = minimum === 0 && !maximum ? "can be written and filtered only up to 2,147,483,647." : undefined;
  return { schema: t("Integer", { minimum, maximum }), caveat };
}

function decimal(native: string | undefined, [digits, scale]: readonly number[], provider: Provider): Value {
  if (native === "Money") return { schema: t("Decimal", { precision: 19 }), options: irregular };
  const most = provider === "sqlite" ? sqliteDialect.decimalDigits : undefined;
  const isFixed = digits !== undefined && digits <= (most ?? digits) && (scale ?? 0) <= digits;
  const precision = isFixed ? digits : (most ?? 65);
  return { schema: t("Decimal", { precision: unless(precision, 15), scale: isFixed ? unless(scale ?? 0, 2) : "any" }) };
}

function time(native: string | undefined, provider: Provider): Value | string {
  if (native === "Date") return { schema: t("Date") };
  if (native === "Time" || native === "Timetz") {
    if (provider === "mysql") return "there is no attribute for a time of day";
    const caveat = "is a time of day. It is a date-time on 1970-01-01, as in Prisma, without filters or sorts.";
    return { schema: t("DateTime"), options: { filterable: false, sortable: false }, caveat };
  }
  return { schema: t("DateTime") };
}

function scalar({ type, nativeType }: PrismaField, provider: Provider): Value | string {
  const native = nativeType?.[0];
  const args = nativeType?.[1].map(Number) ?? [];
  switch (type) {
    case "String":
      return text(native, args, provider);
    case "Int":
      return integer(native);
    case "BigInt":
      return { schema: t("BigInt", { minimum: native === "UnsignedBigInt" ? 0n : undefined }) };
    case "Float":
      return { schema: t("Number"), options: native === "Float" ? irregular : undefined };
    case "Decimal":
      return decimal(native, args, provider);
    case "DateTime":
      return time(native, provider);
    case "Json":
      return { schema: ANY_JSON };
    default:
      return native === "Bit" ? "there is no attribute for a BIT column" : { schema: t(type) };
  }
}

/** How to declare a column, or why it cannot be. `enums` has the constant of each enum. */
export function valueOfColumn(
  field: PrismaField,
  provider: Provider,
  enums: ReadonlyMap<string, Code>,
): Value | string {
  const value = field.kind === "enum" ? { schema: enums.get(field.type) as Code } : scalar(field, provider);
  if (typeof value === "string") return value;
  if (!field.isList) return field.isRequired ? value : { ...value, schema: call("t.Nullable", [value.schema]) };
  const element = /^(Money|Time|Timetz)$/.exec(field.nativeType?.[0] ?? "") ?? /^(Json|Bytes)$/.exec(field.type);
  if (element) return `there is no attribute for a list of ${element[0]}`;
  return { schema: call("t.Array", [value.schema]), options: { nativeList: true } };
}
