import { refusal, sourceOf } from "../../query/errors.ts";
import type { BelongsTo, Resource, Row } from "../../schema/graph.ts";
import { fieldLabel } from "../../schema/graph.ts";
import type { Values } from "../../store/store.ts";
import type { Session } from "../context/session.ts";
import { storeOf } from "../storage/records.ts";
import { lacking } from "./defaults.ts";
import type { Data } from "./input.ts";
import { idsOf } from "./job.ts";
import { advance } from "./versions.ts";

/** Whether a key that is set to null leaves a required relationship empty. */
const isNeeded = ({ value, family }: BelongsTo, data: Data): boolean =>
  family ? family.required && family.branches.every(({ name }) => (data[name] ?? null) === null) : !value.nullable;

/** The part of some data that goes into the resource's own columns. */
function columnValues(resource: Resource, data: Data, values: Data): Data {
  for (const field of resource.columns) {
    const value = data[field.name];
    if (value === null && field.kind === "belongsTo" && isNeeded(field, data)) {
      throw refusal(
        "required_relationship",
        `${fieldLabel(field)} is required, so it cannot be unlinked.`,
        sourceOf(field),
      );
    }
    if (value !== undefined) values[field.name] = value;
  }
  return values;
}

export function newValues(resource: Resource, data: Data): Values {
  const [unfilled] = lacking(resource, data);
  if (unfilled)
    throw new Error(
      `${fieldLabel(unfilled)} is required, and neither a default nor a before-create hook gave it a value.`,
    );
  return columnValues(resource, data, { id: data.id ?? resource.id.generate?.() });
}

/** The values of an update, with the time in the attributes that keep it. The version is not among them. */
export function changedValues(resource: Resource, data: Data, now = new Date()): Values {
  const values: Data = {};
  for (const field of resource.columns)
    if (field.kind === "attribute" && field.timestamp === "updated") values[field.name] = now;
  columnValues(resource, data, values);
  if (resource.version) delete values[resource.version.name];
  return values;
}

/** Gives locked rows the same data through the methods that every store has, and advances each one's version. */
export async function updateRows(
  session: Session,
  resource: Resource,
  rows: readonly Row[],
  data: Data,
  steps: (row: Row) => number = () => 1,
): Promise<void> {
  const { version } = resource;
  const values = changedValues(resource, data);
  if (!version && Object.keys(values).length === 0) return;
  const next = (row: Row): number | undefined => version && advance(Number(row[version.name]), steps(row));
  for (const [number, same] of Map.groupBy(rows, next))
    await storeOf(session).update(resource, idsOf(same), version ? { ...values, [version.name]: number } : values);
}
