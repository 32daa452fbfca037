import { DbNull } from "@prisma/client/runtime/client";
import { joinId, splitId } from "../../schema/composite.ts";
import { keyFields, type Resource, type Row, type StoredField } from "../../schema/graph.ts";
import { demand } from "../../schema/schema-error.ts";
import { toJson } from "../../schema/shape.ts";
import { isScalar, type ValueType } from "../../schema/value-type.ts";
import type { Values } from "../store.ts";
import {
  filledByPrisma,
  findField,
  findModels,
  modelFaults,
  type PrismaField,
  type PrismaModel,
  storedFields,
} from "./data-model.ts";
import { decoderFor } from "./decode.ts";
import { isTime } from "./dialects/dialect.ts";

const tagged = ($type: string, value: string): object => ({ toJSON: () => ({ $type, value }) });

function prismaValue(type: ValueType, value: unknown, isEnum: boolean): unknown {
  if (type.list) return (value as unknown[]).map((element) => prismaValue(type.items as ValueType, element, isEnum));
  if (value === null) return isScalar(type) ? null : DbNull;
  // Prisma walks a plain object and gives keys such as `$type` a meaning, so the value goes as text, in Prisma's tag.
  if (!isScalar(type)) return tagged("Json", JSON.stringify(toJson(type.shape, value)));
  // Prisma rounds a number that JSON writes as a long integer, unless it comes as a decimal.
  if (type.kind === "number" && Math.abs(value as number) > Number.MAX_SAFE_INTEGER)
    return tagged("Decimal", String(value));
  if (type.kind === "integerId") return type.wide ? BigInt(value as string) : Number(value);
  if (type.kind === "bytes") return Buffer.from(value as string, "base64");
  // Prisma takes a member of its own enums by name, which `@map` can make differ from what is stored.
  return (isEnum && type.names?.[type.values?.indexOf(value as string) ?? -1]) || value;
}

/** Whether a field's values are the same to Prisma as to our SQL. */
function isOrdinary(field: StoredField, { kind }: PrismaField): boolean {
  const isOdd = field.kind === "attribute" ? field.irregular : field.kind === "belongsTo" && field.references;
  return !isOdd && kind !== "enum" && isScalar(field.value) && field.value.kind !== "bytes";
}

/** A resource's Prisma model. It is found by table and column, so public names and Prisma's are independent. */
export class Model {
  /** The model's property on the client. */
  readonly delegate: string;
  /** Prisma's `select` for the id. */
  readonly key: Readonly<Record<string, true>>;
  private readonly fields = new Map<StoredField, PrismaField>();
  private readonly model: PrismaModel;
  private readonly filled: { create?: PrismaField[]; update?: PrismaField[] } = {};

  constructor(
    private readonly client: object,
    private readonly resource: Resource,
  ) {
    const faults = modelFaults(client, resource);
    demand(faults.length === 0, faults.join("\n"));
    this.model = findModels(client, resource)[0] as PrismaModel;
    for (const stored of storedFields(resource))
      this.fields.set(stored, findField(this.model, stored.column) as PrismaField);
    this.delegate = this.model.name.charAt(0).toLowerCase() + this.model.name.slice(1);
    this.key = Object.fromEntries(keyFields(resource).map((field) => [this.nameOf(field), true]));
  }

  nameOf(field: StoredField): string {
    return this.fields.get(field)?.name as string;
  }

  /** The value of a `belongsTo` that has `references` must be the referenced one. */
  data(values: Values): Record<string, unknown> {
    const data: Record<string, unknown> = {};
    for (const [field, { name, kind }] of this.fields) {
      const type = (field.kind === "belongsTo" && field.references?.value) || field.value;
      if (values[field.name] !== undefined) data[name] = prismaValue(type, values[field.name], kind === "enum");
    }
    return data;
  }

  where(ids: readonly string[]): Record<string, unknown> {
    const { id } = this.resource;
    if (!id.parts) return { [this.nameOf(id)]: { in: ids.map((each) => prismaValue(id.value, each, false)) } };
    const valuesOf = (each: string): Values => {
      const values = splitId(id.value.parts ?? [], each) ?? [];
      return Object.fromEntries(values.map((value, at) => [id.parts?.[at]?.name, value]));
    };
    return { OR: ids.map((each) => this.data(valuesOf(each))) };
  }

  /** Whether Prisma has a part in this write: a value of its own to add, or one to check or convert. */
  isNeededFor(write: "create" | "update", values: Values): boolean {
    this.filled[write] ??= filledByPrisma(this.client, this.model, write);
    const filled = this.filled[write];
    if (!filled) return true;
    let unfilled = filled.length;
    for (const [field, own] of this.fields) {
      const value = values[field.name];
      // What such a key refers to takes a subquery to read, which cannot be trusted to see the write.
      if (field.kind === "belongsTo" && field.references) return true;
      if (value === undefined) continue;
      if (value !== null && !isOrdinary(field, own)) return true;
      if (filled.includes(own)) unfilled--;
    }
    return unfilled > 0;
  }

  /** Prisma's `select` for the whole row, if each of its values comes through Prisma as it would through our SQL. */
  selectAll(withTimes: boolean): Record<string, true> | undefined {
    const select: Record<string, true> = {};
    for (const [field, own] of this.fields) {
      if (!isOrdinary(field, own) || (isTime(field.value) && !withTimes)) return undefined;
      select[own.name] = true;
    }
    return this.resource.id.parts ? undefined : select;
  }

  rowOf(record: Record<string, unknown>): Row {
    const row = {} as Row;
    for (const [{ name, value: type }, field] of this.fields) {
      const value = record[field.name];
      const isNumeral = value !== null && (type.kind === "decimal" || type.kind === "integerId");
      row[name] = isNumeral ? decoderFor(type)(String(value) as never) : value;
    }
    return row;
  }

  /** The id of a row that was created from these values. */
  idOf(values: Values, created: Record<string, unknown>): string {
    const { id } = this.resource;
    if (!id.parts) return String(created[this.nameOf(id)]);
    return joinId(
      id.value.parts ?? [],
      id.parts.map((part) => values[part.name] ?? created[this.nameOf(part)]),
    );
  }
}
