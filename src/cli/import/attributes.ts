import { camelCase } from "../../schema/names.ts";
import { type Options, unless } from "./code.ts";
import {
  type Datamodel,
  defaultFunction,
  hasIndex,
  type PrismaField,
  type PrismaModel,
  storedName,
} from "./datamodel.ts";
import type { Value } from "./values.ts";

/** A literal default as it is in code, or `undefined` if only Prisma can be trusted to read it. */
function literalOf(field: PrismaField, given: unknown, { enums }: Datamodel): unknown {
  if (field.kind === "enum") {
    const member = enums.find(({ name }) => name === field.type)?.values.find(({ name }) => name === given);
    return member && storedName(member);
  }
  const [native, [first, second] = []] = field.nativeType ?? [];
  switch (field.type) {
    case "BigInt":
      return BigInt(given as string);
    case "Decimal": {
      // The parser hands it over as a float, and a column may round it.
      const digits = /^-?\d{1,7}(?:\.(\d{1,7}))?$/.exec(String(given));
      return digits && (digits[1]?.length ?? 0) <= Number(second ?? (native ? 0 : 7)) ? digits[0] : undefined;
    }
    case "String":
      return native === "Uuid" || String(given).length > Number(first) ? undefined : given;
    case "Int":
      return Math.abs(given as number) < 2 ** 31 ? given : undefined;
    default:
      return field.type === "Float" || field.type === "Boolean" ? given : undefined;
  }
}

/** The options that let a create leave the attribute out. */
function defaultOptions(field: PrismaField, name: string, datamodel: Datamodel): Options {
  const isInstant = !/^(Date|Time|Timetz)$/.test(field.nativeType?.[0] ?? "");
  if (field.isUpdatedAt) return isInstant ? { timestamp: "updated" } : { generated: true, readOnly: true };
  const maker = defaultFunction(field);
  if (maker === "now" && isInstant && /^created(At|On)?$/.test(name)) return { timestamp: "created" };
  if (maker) return { generated: true };
  const given = field.default ?? (field.isList ? [] : undefined);
  if (given === undefined) return {};
  const values = [given].flat().map((each) => literalOf(field, each, datamodel));
  return values.includes(undefined) ? { generated: true } : { default: field.isList ? values : values[0] };
}

/** The options of the attribute for a column. */
export function attributeOptions(
  datamodel: Datamodel,
  model: PrismaModel,
  field: PrismaField,
  name: string,
  value: Value,
): Options {
  const isScalar = !field.isList && field.type !== "Json";
  const unique = isScalar && hasIndex(model, field, "unique");
  const index = isScalar && !unique && hasIndex(model, field, "normal");
  // Nothing says in which form another program, or an earlier Prisma, writes its times to SQLite.
  const isLooseTime =
    datamodel.provider === "sqlite" &&
    field.type === "DateTime" &&
    [...model.indexes, ...model.partials].some(({ type, fields }) => type !== "id" && fields.includes(field));
  return {
    column: unless(storedName(field), camelCase(name)),
    unique: unique || undefined,
    index: index || undefined,
    ...defaultOptions(field, name, datamodel),
    irregular: isLooseTime || undefined,
    ...value.options,
    description: field.documentation,
  };
}
