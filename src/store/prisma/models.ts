import { DbNull } from "@prisma/client/runtime/client";
import { refusal } from "../../query/errors.ts";
import { joinId } from "../../schema/composite.ts";
import { hasMicroseconds } from "../../schema/exact-time.ts";
import { keyFields, type Resource, type Row, type StoredField } from "../../schema/graph.ts";
import { splitId } from "../../schema/scalars.ts";
import { demand } from "../../schema/schema-error.ts";
import { toJson } from "../../schema/shape.ts";
import { isScalar, type ValueType } from "../../schema/value-type.ts";
import type { WriteKind } from "../batching.ts";
import type { Values } from "../store.ts";
import { emulatesRelations, filledByPrisma, findField, findModels, modelFaults, storedFields } from "./data-model.ts";
import { decoderFor } from "./decode.ts";
import { isTime } from "./dialects/dialect.ts";
import type { PrismaField, PrismaModel } from "./internals.ts";

const tagged = ($type: string, value: string): object => ({ toJSON: () => ({ $type, value }) });

function prismaValue(type: ValueType, value: unknown, isEnum: boolean): unknown {
  if (type.list) return (value as unknown[]).map((element) => prismaValue(type.items as ValueType, element, isEnum));
  if (value === null) return isScalar(type) ? null : DbNull;
  if (hasMicroseconds(value))
    throw refusal(
      "conflict",
      "This record's id has a time with microseconds, by which Prisma cannot find it to write it.",
    );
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
  // An app may have told its driver to parse 64-bit ids as floats.
  return !isOdd && !field.value.wide && kind !== "enum" && isScalar(field.value) && field.value.kind !== "bytes";
}

/** A resource's Prisma model. It is found by table and column, so public names and Prisma's are independent. */
export class Model {
  /** The model's property on the client. */
  readonly delegate: string;
  /** Prisma's `select` for the id. */
  readonly key: Readonly<Record<string, true>>;
  private readonly fields = new Map<StoredField, PrismaField>();
  private readonly model: PrismaModel;
  /** The writes that need nothing of Prisma. */
  readonly compiled: ReadonlySet<WriteKind>;
  /** The fields that Prisma fills in, with `undefined` for each that is not declared. Absent if the client does not tell. */
  private readonly filled: Record<"create" | "update", (StoredField | undefined)[] | undefined>;

  constructor(
    client: object,
    private readonly resource: Resource,
  ) {
    const faults = modelFaults(client, resource);
    demand(faults.length === 0, faults.join("\n"));
    this.model = findModels(client, resource)[0] as PrismaModel;
    for (const stored of storedFields(resource))
      this.fields.set(stored, findField(this.model, stored.column) as PrismaField);
    this.delegate = this.model.name.charAt(0).toLowerCase() + this.model.name.slice(1);
    this.key = Object.fromEntries(keyFields(resource).map((field) => [this.nameOf(field), true]));
    const filledFor = (write: "create" | "update") =>
      filledByPrisma(client, this.model, write)?.map((own) =>
        this.fields.keys().find((field) => this.fields.get(field) === own),
      );
    this.filled = { create: filledFor("create"), update: filledFor("update") };
    this.compiled = this.chooseWrites(client);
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

  /** Whether some values leave out a field that Prisma would fill in. The engine's never do, where `compiled` says so. */
  countsOnPrisma(write: "create" | "update", values: Values): boolean {
    return this.filled[write]?.some((field) => !field || values[field.name] === undefined) ?? true;
  }

  /** The one choice between our SQL and the model, which is needed where it adds, converts or emulates something. */
  private chooseWrites(client: object): Set<WriteKind> {
    const isConverted = ({ value }: StoredField): boolean => Boolean(value.list && value.items?.kind === "bytes");
    const isOdd = (field: StoredField): boolean =>
      field.kind === "attribute"
        ? field.irregular || isConverted(field)
        : field.kind === "belongsTo" && Boolean(field.references);
    const isAlwaysCreated = (field?: StoredField): boolean =>
      field?.kind === "id"
        ? Boolean(field.generate || field.required)
        : field?.kind === "attribute"
          ? !field.generated
          : field?.declared === true;
    const isAlwaysUpdated = (field?: StoredField): boolean =>
      field?.kind === "attribute" && field.timestamp === "updated";
    const { create, update } = this.filled;
    const [isPlain, emulates] = [!this.fields.keys().some(isOdd), emulatesRelations(client)];
    const isReferenced = this.resource.relationships.some(
      ({ inverse }) => inverse.kind === "belongsTo" && inverse.references,
    );
    const choices = {
      create: isPlain && create?.every(isAlwaysCreated),
      update: isPlain && update?.every(isAlwaysUpdated) && !(emulates && isReferenced),
      delete: update !== undefined && !emulates,
    };
    return new Set((["create", "update", "delete"] as const).filter((kind) => choices[kind]));
  }

  /** Prisma's `select` for the whole row, if each of its values comes through Prisma as it would through our SQL. */
  selectAll(withTimes: boolean): Record<string, true> | undefined {
    const select: Record<string, true> = {};
    for (const [field, own] of this.fields) {
      if (!isOrdinary(field, own) || (isTime(field.value) && !withTimes)) return undefined;
      select[own.name] = true;
    }
    return this.resource.id.parts || this.resource.columns.some((field) => !this.fields.has(field))
      ? undefined
      : select;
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
    // What Prisma returns has been through the driver's parsers, which may round it.
    if (!id.parts) return String((id.value.wide && values.id) || created[this.nameOf(id)]);
    return joinId(
      id.value.parts ?? [],
      id.parts.map((part) => values[part.name] ?? created[this.nameOf(part)]),
    );
  }
}
