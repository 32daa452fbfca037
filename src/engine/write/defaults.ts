import type { Attribute, BelongsTo, Polymorphic, Resource } from "../../schema/graph.ts";
import { fieldLabel } from "../../schema/graph.ts";
import { validate } from "../../schema/validate.ts";
import type { Session } from "../context/session.ts";
import type { Data } from "./input.ts";
import { readServerData } from "./input.ts";

/** Whether a create has to supply this column, one way or another. */
export const isRequired = (field: Attribute | BelongsTo | Polymorphic): boolean =>
  field.kind === "polymorphic"
    ? field.required
    : !field.value.nullable &&
      !(field.kind === "attribute" && (field.timestamp || field.generated || field.default !== undefined));

const isGenerated = (field: Attribute | BelongsTo): boolean =>
  field.kind === "attribute" && (field.generated || field.partOf !== undefined);

function declaredDefault(field: Attribute, now: Date): unknown {
  if (field.timestamp) return now;
  if (typeof field.default !== "function")
    return typeof field.default === "object" ? structuredClone(field.default) : field.default;
  const result = validate(field.value, field.default());
  if (result.faults) throw new TypeError(`The default of ${fieldLabel(field)} ${result.faults[0]?.message}.`);
  return result.value;
}

/** Fills in what was left out: from the context, then from the declaration, then with null. */
export async function withDefaults(session: Session, resource: Resource, sent: Data): Promise<Data> {
  const data = { ...sent };
  for (const [field, make] of session.runtime.behaviour(resource).defaults) {
    const { name } = field;
    if (data[(field.kind === "polymorphic" && field.branches[0]?.name) || name] !== undefined) continue;
    const context = await session.access.contextFor(resource, "create");
    Object.assign(data, readServerData(resource, { [name]: await make(context as Data) }));
  }
  const now = new Date();
  for (const field of resource.columns) {
    if (data[field.name] !== undefined || !(resource.fields.has(field.name) || "family" in field)) continue;
    const value = field.kind === "attribute" ? declaredDefault(field, now) : undefined;
    if (value !== undefined || (field.value.nullable && !isGenerated(field))) data[field.name] = value ?? null;
  }
  return data;
}

/** The fields that a new row needs, and that its data lacks. */
export function lacking({ columns, families }: Resource, data: Data): (Attribute | BelongsTo | Polymorphic)[] {
  const isEmpty = ({ name }: Attribute | BelongsTo): boolean => (data[name] ?? null) === null;
  const own = columns.filter((field) => !field.value.nullable && !isGenerated(field) && isEmpty(field));
  return families ? [...own, ...families.filter(({ required, branches }) => required && branches.every(isEmpty))] : own;
}
