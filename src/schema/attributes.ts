import { OptionalKind, type TSchema } from "@sinclair/typebox";
import { type Attribute, type Computed, fieldLabel, type IdField, ownColumns, type Resource } from "./graph.ts";
import { inParallel } from "./in-parallel.ts";
import { camelCase } from "./names.ts";
import { optionNames } from "./options.ts";
import type { AttributeDeclaration, ComputedDeclaration, Declaration } from "./resource.ts";
import { demand, demandKnown, demandOptions, SchemaError } from "./schema-error.ts";
import { t } from "./t.ts";
import { validate } from "./validate.ts";
import { isScalar, type ValueType, valueType } from "./value-type.ts";

const idTypes = {
  integer: { ...valueType(t.String()), kind: "integerId" },
  bigint: { ...valueType(t.String()), kind: "integerId", wide: true },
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
  const base = {
    kind: "id",
    name: "id",
    resource,
    column: options.column ?? "id",
    unique: true,
    nativeType: options.nativeType,
  } as const;
  // The parts are filled in once the relationships are linked.
  if (typeof kind === "object")
    return { ...base, column: " id", value: idTypes.string, clientGenerated: false, required: false, parts: [] };
  demandKnown(kind, Object.keys(idTypes), `a kind of id, in ${resource.type}`);
  demandOptions(options, optionNames.id, label);
  const { generated, clientGenerated } = options;
  demand(
    idTypes[kind].kind !== "integerId" || !options.generate,
    `${label} is an integer, so the database generates it.`,
  );
  const fromClient = kind === "string" && !options.generate && !generated;
  demand(!fromClient || clientGenerated !== false, `${label} needs \`generate\` if clients may not send it.`);
  return {
    ...base,
    value: idTypes[kind],
    clientGenerated: Boolean(clientGenerated ?? fromClient),
    required: fromClient || clientGenerated === "required",
    generate: options.generate ?? (kind === "uuid" && !generated ? () => crypto.randomUUID() : undefined),
  };
}

/** Makes a resource's id out of some of its fields, which then cannot change. */
export function composeId(resource: Resource, names: readonly string[]): void {
  const label = `${resource.type}.id`;
  demand(new Set(names).size === names.length && names.length > 0, `${label} needs one or more different fields.`);
  const madeOf = names.map((name) => {
    const field = resource.fields.get(name);
    demand(
      field && "column" in field,
      `${label} is made of "${name}", which is no attribute or belongsTo of ${resource.type}.`,
    );
    const isHidden = field.kind === "attribute" ? field.writeOnly : field.references;
    const changes = field.kind === "attribute" && (field.timestamp === "updated" || field.version);
    demand(!changes, `${label} cannot be made of "${name}", which every write changes.`);
    demand(
      isScalar(field.value) && field.value.kind !== "bytes" && !field.value.nullable && !isHidden,
      `${label} cannot be made of "${name}": a part is a required, readable scalar, or a key to an id.`,
    );
    return Object.assign(field, { immutable: true });
  });
  const parts = [...new Set(madeOf.flatMap(ownColumns))] as typeof madeOf;
  for (const part of parts) Object.assign(part, { immutable: true });
  const joined = resource.relationships.find((link) => link.kind === "manyToMany");
  demand(
    !joined,
    `${resource.type} has a composite id, so no join table can refer to it, as that of ${joined && fieldLabel(joined.declared ? joined : joined.inverse)} would. Declare the join table as a resource with two belongsTo.`,
  );
  Object.assign(resource.id, {
    parts,
    madeOf,
    value: { ...idTypes.string, kind: "compositeId", parts: parts.map((part) => part.value) },
  });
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
  const value = { ...declaredType(schema, label), list: options.nativeList };
  const {
    version,
    generated = false,
    irregular = false,
    timestamp,
    writeOnly = false,
    unique = false,
    index = false,
  } = options;
  demand(
    !(OptionalKind in schema),
    `${label} is t.Optional(). To let a create leave it out, use t.Nullable() or a default.`,
  );
  if (timestamp) demandKnown(timestamp, ["created", "updated"], `a kind of timestamp, in ${label}`);
  demand(!timestamp || value.kind === "dateTime", `${label} is a timestamp, so its schema must be t.DateTime().`);
  demand(isScalar(value) || !(unique || index), `${label} holds JSON, which cannot be unique or indexed.`);
  demand(
    !writeOnly || !(options.filterable || options.sortable),
    `${label} is write-only, and filtering or sorting by it would reveal it.`,
  );
  demand(
    !value.list || (value.items && !value.nullable),
    `${label} is a native list, so it must be a t.Array() of scalars, and not nullable.`,
  );
  demand(
    !version || (value.kind === "integer" && !value.nullable && !writeOnly),
    `${label} is a version, so it must be a readable t.Integer().`,
  );
  const given = version ? 1 : "default" in options ? options.default : (schema.default ?? value.schema.default);
  return {
    kind: "attribute",
    name,
    resource,
    value,
    description: options.description ?? schema.description ?? value.schema.description,
    column: options.column ?? camelCase(name),
    nativeType: options.nativeType,
    default: checkedDefault(value, given, label),
    timestamp,
    version,
    generated,
    irregular,
    unique,
    index,
    writeOnly,
    readOnly: Boolean(options.readOnly || timestamp || version),
    immutable: options.immutable ?? false,
    commaSeparated: options.commaSeparated ?? false,
    filterable: value.kind !== "bytes" && (options.filterable ?? !writeOnly),
    operators: options.operators,
    defaultOperator: options.defaultOperator,
    keysSortable: value.kind === "json" && (options.sortable ?? options.filterable ?? !writeOnly),
    sortable: isScalar(value.comparedAs ?? value) && value.kind !== "bytes" && (options.sortable ?? !writeOnly),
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
      if (typeof compute === "function") return inParallel(records, (record) => compute(record));
      const values = await compute.batch(records);
      if (values.length === records.length) return values;
      throw new Error(`The batch of ${label} returned ${values.length} values for ${records.length} records.`);
    },
  };
}
