import { OptionalKind, type TSchema } from "@sinclair/typebox";
import type { Attribute, Computed, IdField, Resource } from "./graph.ts";
import { camelCase } from "./names.ts";
import { optionNames } from "./options.ts";
import type { AttributeDeclaration, ComputedDeclaration, Declaration } from "./resource.ts";
import { demand, demandKnown, demandOptions, SchemaError } from "./schema-error.ts";
import { t } from "./t.ts";
import { validate } from "./validate.ts";
import { isScalar, type ValueType, valueType } from "./value-type.ts";

const idTypes = {
  integer: { ...valueType(t.String()), kind: "integerId" },
  uuid: valueType(t.Uuid()),
  // The bound keeps an id within what PostgreSQL can index.
  string: valueType(t.String({ minLength: 1, maxLength: 255 })),
} satisfies Record<string, ValueType>;

/** Classifies a schema that a user declared for `label`. */
export function declaredType(schema: TSchema, label: string): ValueType {
  try {
    return valueType(schema);
  } catch (error) {
    throw new SchemaError(`The schema of ${label} cannot be used: ${(error as Error).message}.`);
  }
}

export function buildId(resource: Resource, { kind, options }: Declaration["id"]): IdField {
  const label = `${resource.type}.id`;
  demandKnown(kind, Object.keys(idTypes), `a kind of id, in ${resource.type}`);
  demandOptions(options, optionNames.id, label);
  demand(kind !== "integer" || !options.generate, `${label} is an integer, so the database generates it.`);
  const fromClient = kind === "string" && !options.generate;
  demand(!fromClient || options.clientGenerated !== false, `${label} needs \`generate\` if clients may not send it.`);
  return {
    kind: "id",
    name: "id",
    resource,
    column: options.column ?? "id",
    value: idTypes[kind],
    unique: true,
    clientGenerated: options.clientGenerated ?? fromClient,
    generate: options.generate ?? (kind === "uuid" ? () => crypto.randomUUID() : undefined),
  };
}

function checkedDefault(value: ValueType, given: unknown, label: string): unknown {
  if (given === undefined || typeof given === "function") return given;
  // Formats are registered only once Elysia has loaded, and a schema may be declared before that.
  const result = validate({ ...value, schema: { ...value.schema, format: undefined } }, given);
  if (result.faults) throw new SchemaError(`The default of ${label} ${result.faults[0]?.message}.`);
  return result.value;
}

export function buildAttribute(resource: Resource, { name, schema, options }: AttributeDeclaration): Attribute {
  const label = `${resource.type}.${name}`;
  const value = declaredType(schema, label);
  const { timestamp, writeOnly = false, unique = false, index = false } = options;
  demand(
    !(OptionalKind in schema),
    `${label} is t.Optional(). To let a create leave it out, use t.Nullable() or a default.`,
  );
  const { precision = 1, scale = 0 } = value;
  demand(
    Number.isInteger(precision) && Number.isInteger(scale) && scale >= 0 && precision >= Math.max(scale, 1),
    `${label} needs a whole precision that is no smaller than its scale.`,
  );
  if (timestamp) demandKnown(timestamp, ["created", "updated"], `a kind of timestamp, in ${label}`);
  demand(!timestamp || value.kind === "dateTime", `${label} is a timestamp, so its schema must be t.DateTime().`);
  demand(isScalar(value) || !(unique || index), `${label} holds JSON, which cannot be unique or indexed.`);
  demand(
    !writeOnly || !(options.filterable || options.sortable),
    `${label} is write-only, and filtering or sorting by it would reveal it.`,
  );
  const given = "default" in options ? options.default : (schema.default ?? value.schema.default);
  return {
    kind: "attribute",
    name,
    resource,
    value,
    description: options.description ?? schema.description ?? value.schema.description,
    column: options.column ?? camelCase(name),
    default: checkedDefault(value, given, label),
    timestamp,
    unique,
    index,
    writeOnly,
    readOnly: Boolean(options.readOnly || timestamp),
    immutable: options.immutable ?? false,
    commaSeparated: options.commaSeparated ?? false,
    filterable: options.filterable ?? !writeOnly,
    sortable: isScalar(value) && (options.sortable ?? !writeOnly),
  };
}

export function buildComputed(resource: Resource, declaration: ComputedDeclaration): Computed {
  const { name, schema, compute, options } = declaration;
  const label = `${resource.type}.${name}`;
  const inputs = declaration.inputs.map((inputName) => {
    const input = resource.fields.get(inputName);
    demand(input?.kind === "attribute", `${label} is computed from "${inputName}", which is no attribute before it.`);
    demand(
      !input.writeOnly || options.fromWriteOnly,
      `${label} is computed from the write-only "${inputName}". Pass { fromWriteOnly: true } if it is safe to show.`,
    );
    return input;
  });
  return {
    kind: "computed",
    name,
    resource,
    inputs,
    value: declaredType(schema, label),
    description: options.description ?? schema.description,
    async compute(records) {
      if (typeof compute === "function") {
        const values = records.map((record) => compute(record));
        return values.some((value) => value instanceof Promise) ? Promise.all(values) : values;
      }
      const values = await compute.batch(records);
      if (values.length === records.length) return values;
      throw new Error(`The batch of ${label} returned ${values.length} values for ${records.length} records.`);
    },
  };
}
