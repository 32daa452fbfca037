import { DbNull } from "@prisma/client/runtime/client";
import { fieldLabel, type Resource, type StoredField } from "../../schema/graph.ts";
import { demand } from "../../schema/schema-error.ts";
import { toJson } from "../../schema/shape.ts";
import { isScalar } from "../../schema/value-type.ts";
import type { Values } from "../store.ts";

interface Named {
  readonly name: string;
  readonly dbName?: string | null;
  readonly kind?: string;
}

/** The description of its own models that every generated Prisma client carries. */
interface DataModel {
  readonly models: Record<string, { readonly dbName: string | null; readonly fields: readonly Named[] }>;
}

const REMEDY = "Print the Prisma schema from the resources again, migrate, and run `prisma generate`.";

function prismaValue({ value: type }: StoredField, value: unknown): unknown {
  // Prisma rounds a number that JSON writes as a long integer, unless it comes as a decimal.
  if (type.kind === "number" && Math.abs(value as number) > Number.MAX_SAFE_INTEGER)
    return { toJSON: () => ({ $type: "Decimal", value: String(value) }) };
  if (isScalar(type)) return value !== null && type.kind === "integerId" ? Number(value) : value;
  if (value === null) return DbNull;
  // Prisma walks a plain object and gives keys such as `$type` a meaning, so the value goes as text, in Prisma's tag.
  return { toJSON: () => ({ $type: "Json", value: JSON.stringify(toJson(type.shape, value)) }) };
}

/** A resource's Prisma model. It is found by table and column, so public names and Prisma's are independent. */
export class Model {
  /** The model's property on the client. */
  readonly delegate: string;
  readonly idField: string;
  private readonly names = new Map<StoredField, string>();

  constructor(
    client: object,
    private readonly resource: Resource,
  ) {
    const { models } = (client as { _runtimeDataModel?: DataModel })._runtimeDataModel ?? {};
    demand(models, "prismaStore() needs a client that Prisma 7 generated.");
    const [name, model] =
      Object.entries(models).find(([each, { dbName }]) => (dbName ?? each) === resource.table) ?? [];
    demand(
      name && model,
      `The Prisma client has no model for the table "${resource.table}" of ${resource.type}. ${REMEDY}`,
    );
    for (const stored of [resource.id, ...resource.columns]) {
      const field = model.fields.find((each) => each.kind !== "object" && (each.dbName ?? each.name) === stored.column);
      demand(field, `The Prisma model ${name} has no column "${stored.column}" for ${fieldLabel(stored)}. ${REMEDY}`);
      this.names.set(stored, field.name);
    }
    this.delegate = name.charAt(0).toLowerCase() + name.slice(1);
    this.idField = this.names.get(resource.id) as string;
  }

  data(values: Values): Record<string, unknown> {
    const data: Record<string, unknown> = {};
    for (const [field, name] of this.names) {
      if (values[field.name] !== undefined) data[name] = prismaValue(field, values[field.name]);
    }
    return data;
  }

  where(ids: readonly string[]): Record<string, unknown> {
    return { [this.idField]: { in: ids.map((id) => prismaValue(this.resource.id, id)) } };
  }
}
