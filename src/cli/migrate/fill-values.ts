import { identifier, type Migratable, textLiteral } from "../../migrate/sql-text.ts";
import { type BelongsTo, keyFields, type Polymorphic, type StoredField } from "../../schema/graph.ts";
import { isMade } from "../../schema/key-parts.ts";
import { splitId } from "../../schema/scalars.ts";
import { toJson } from "../../schema/shape.ts";
import { validateLoosely } from "../../schema/validate.ts";
import { isScalar, type ValueType } from "../../schema/value-type.ts";
import { dateText } from "../../store/prisma/sqlite/conversion.ts";
import { CommandError } from "../command-error.ts";
import { qualified } from "./structure.ts";

/** A value as SQL, in the form that the store writes. */
export function literalOf(provider: Migratable, type: ValueType, value: unknown): string {
  if (value === null) return "NULL";
  if (type.list) {
    const items = (toJson(type.shape, value) as unknown[]).map((item) => `"${String(item).replace(/["\\]/g, "\\$&")}"`);
    return textLiteral(`{${items}}`);
  }
  if (!isScalar(type)) return textLiteral(JSON.stringify(toJson(type.shape, value)));
  if (value instanceof Date) return textLiteral(dateText(value));
  if (type.kind !== "bytes")
    return typeof value === "string" && type.kind !== "integerId" ? textLiteral(value) : String(value);
  const hex = Buffer.from(value as string, "base64").toString("hex");
  return provider === "sqlite" ? `X'${hex}'` : `'\\x${hex}'`;
}

function read(type: ValueType, text: string, flag: string): unknown {
  const result = validateLoosely(type, text);
  if (result.faults)
    throw new CommandError(`--fill ${flag}: the value${result.faults[0]?.path} ${result.faults[0]?.message}.`);
  return result.value;
}

function linkTo(provider: Migratable, key: BelongsTo, id: string, flag: string): Map<string, string> {
  const { target } = key;
  const values = target.id.parts ? splitId(target.id.value.parts ?? [], id) : [read(target.id.value, id, flag)];
  if (!values) throw new CommandError(`--fill ${flag}: "${id}" is no id of ${target.type}.`);
  const known = new Map(keyFields(target).map((field, at) => [field, literalOf(provider, field.value, values[at])]));
  const where = [...known].map(([{ column }, value]) => `${identifier(column)} = ${value}`).join(" AND ");
  const lookUp = (field: StoredField): string =>
    known.get(field) ??
    `(SELECT ${identifier(field.column)} FROM ${qualified({ name: target.table, schema: target.dbSchema })} WHERE ${where})`;
  if (!key.keyParts) return new Map([[key.column, lookUp(key.references ?? target.id)]]);
  // A column that is shared with another field keeps that field's value.
  const own = key.keyParts.filter(({ field }) => isMade(field));
  return new Map(
    own.map(({ field, refers, constant = "" }) => [field.column, refers ? lookUp(refers) : textLiteral(constant)]),
  );
}

/** The SQL for each column of a field, from the text that `--fill` gives it. */
export function valuesOf(
  provider: Migratable,
  field: StoredField | Polymorphic,
  text: string,
  flag: string,
): Map<string, string> {
  if (field.kind === "belongsTo") return linkTo(provider, field, text, flag);
  if (field.kind !== "polymorphic")
    return new Map([[field.column, literalOf(provider, field.value, read(field.value, text, flag))]]);
  const branch = field.branches.find(({ target }) => text.startsWith(`${target.type}:`));
  if (branch) return linkTo(provider, branch, text.slice(branch.target.type.length + 1), flag);
  throw new CommandError(`--fill ${flag}: give the type and the id, such as ${field.branches[0]?.target.type}:1.`);
}
