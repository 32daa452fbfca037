import { DbNull } from "@prisma/client/runtime/client";
import { joinId, splitId } from "../../schema/composite.ts";
import { keyFields, type Resource, type Row, type StoredField, storedLabel } from "../../schema/graph.ts";
import { demand } from "../../schema/schema-error.ts";
import { toJson } from "../../schema/shape.ts";
import { isScalar, type ValueType } from "../../schema/value-type.ts";
import type { Values } from "../store.ts";
import { decoderFor } from "./decode.ts";
import { isTime } from "./dialects/dialect.ts";

interface PrismaField {
  readonly name: string;
  readonly dbName?: string | null;
  readonly kind?: string;
}

/** The description of its own models that every generated Prisma client carries. */
interface DataModel {
  readonly models: Record<string, { readonly dbName: string | null; readonly fields: readonly PrismaField[] }>;
}

const REMEDY =
  "Correct the name, or add it to the Prisma schema and run `prisma generate` (for a printed schema, `elysia-jsonapi generate`).";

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

export const storedFields = (resource: Resource): StoredField[] => [
  ...new Set([...keyFields(resource), ...resource.columns]),
];

function findModel(client: object, { table, model }: Resource): [string, DataModel["models"][string]][] {
  const { models } = (client as { _runtimeDataModel?: DataModel })._runtimeDataModel ?? {};
  demand(models, "prismaStore() needs a client that Prisma 7 generated.");
  return Object.entries(models).filter(([name, { dbName }]) => (model ? name === model : (dbName ?? name) === table));
}

const findField = (fields: readonly PrismaField[], { column }: { column: string }): PrismaField | undefined =>
  fields.find((each) => each.kind !== "object" && (each.dbName ?? each.name) === column);

/** A sentence for each thing that a resource needs and the Prisma client lacks. */
export function modelFaults(client: object, resource: Resource): string[] {
  const [first, second] = findModel(client, resource);
  if (!first)
    return [`The Prisma client has no model for the table "${resource.table}" of ${resource.type}. ${REMEDY}`];
  if (second)
    return [
      `The models ${first[0]} and ${second[0]} both have the table "${resource.table}". Give ${resource.type} the option \`model\`.`,
    ];
  return storedFields(resource)
    .filter((stored) => !findField(first[1].fields, stored))
    .map(
      (stored) => `The Prisma model ${first[0]} has no column "${stored.column}" for ${storedLabel(stored)}. ${REMEDY}`,
    );
}

/** Whether Prisma gives a column a value of its own, such as `cuid()`, which the database knows nothing of. */
export function isFilledByPrisma(client: object, resource: Resource, column: string): boolean {
  const [[model, { fields }] = ["", { fields: [] }]] = findModel(client, resource);
  const field = findField(fields, { column });
  // The client's description of its models leaves defaults out, but it carries the schema's text too.
  const text = (client as { _engineConfig?: { inlineSchema?: string } })._engineConfig?.inlineSchema ?? "";
  const block = text.match(new RegExp(`^\\s*model\\s+${model}\\s*\\{.*?^\\s*\\}`, "ms"))?.[0] ?? "";
  const line = field && block.match(new RegExp(`^\\s*${field.name}\\s(?!.*\\{\\s*$).*`, "m"))?.[0];
  // These two are the database's to fill in.
  return /@updatedAt|@default\((?!autoincrement\(|dbgenerated\()/.test(line?.replace(/\s\/\/.*/, "") ?? "");
}

/** A resource's Prisma model. It is found by table and column, so public names and Prisma's are independent. */
export class Model {
  /** The model's property on the client. */
  readonly delegate: string;
  /** Prisma's `select` for the id. */
  readonly key: Readonly<Record<string, true>>;
  private readonly fields = new Map<StoredField, PrismaField>();

  constructor(
    client: object,
    private readonly resource: Resource,
  ) {
    const faults = modelFaults(client, resource);
    demand(faults.length === 0, faults.join("\n"));
    const [[name, { fields }]] = findModel(client, resource) as [[string, DataModel["models"][string]]];
    for (const stored of storedFields(resource)) this.fields.set(stored, findField(fields, stored) as PrismaField);
    this.delegate = name.charAt(0).toLowerCase() + name.slice(1);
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

  /** Prisma's `select` for the whole row, if each of its values comes through Prisma as it would through our SQL. */
  selectAll(withTimes: boolean): Record<string, true> | undefined {
    const select: Record<string, true> = {};
    for (const [field, { name, kind }] of this.fields) {
      const { value } = field;
      const isOdd = field.kind === "attribute" ? field.irregular : field.kind === "belongsTo" && field.references;
      if (isOdd || kind === "enum" || !isScalar(value) || value.kind === "bytes" || (isTime(value) && !withTimes))
        return undefined;
      select[name] = true;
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
