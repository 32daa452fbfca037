import { JsonApiError } from "../../query/api-error.ts";
import { problem, sourceOf } from "../../query/errors.ts";
import { ALL } from "../../query/filter.ts";
import { joinId } from "../../schema/composite.ts";
import type { Attribute, BelongsTo, KeyPart, Resource, Row } from "../../schema/graph.ts";
import { keyFields, publicField } from "../../schema/graph.ts";
import { isMade, ownParts } from "../../schema/key-parts.ts";
import { readLoosely, splitId } from "../../schema/scalars.ts";
import { violations } from "../../store/store.ts";
import { lockToRely } from "../context/foresight.ts";
import type { Session } from "../context/session.ts";
import { findByIds } from "../read/locate.ts";
import type { Data } from "./input.ts";
import type { Draft } from "./job.ts";

// A key of several columns is sent as its target's id, and stored as values of that target.

type Part = KeyPart["field"];

const partsOf = ({ keyParts = [] }: BelongsTo): Part[] => keyParts.map(({ field }) => field);

export const keysWithParts = ({ relationships }: Resource): BelongsTo[] =>
  relationships.filter((link): link is BelongsTo => link.kind === "belongsTo" && link.keyParts !== undefined);

/** The keys whose columns some data may change. A key must not come to mean another record because a column that it shares has changed. */
export function keysTouchedBy(resource: Resource, data: Data): BelongsTo[] {
  const keys = keysWithParts(resource);
  const changed = new Set(
    keys.flatMap((key) => partsOf(key).filter((part) => data[key.name] !== undefined || data[part.name] !== undefined)),
  );
  return keys.filter((key) => partsOf(key).some((part) => changed.has(part)));
}

/** What some targets have in the fields that a key refers to. Their ids tell that, unless it refers to more. */
async function referredRows(session: Session, key: BelongsTo, ids: readonly string[]): Promise<Map<string, Row>> {
  const { target } = key;
  const { parts, value } = target.id;
  const referred = (key.keyParts ?? []).flatMap(({ refers }) => refers ?? []);
  const rowOf = (id: string): Row => {
    const values = (parts && splitId(value.parts ?? [], id)) ?? [];
    return { ...Object.fromEntries(values.map((each, at) => [parts?.[at]?.name, each])), id };
  };
  const fields = referred.filter((field): field is Attribute | BelongsTo => field.kind !== "id");
  const rows = referred.every((field) => keyFields(target).includes(field))
    ? ids.map(rowOf)
    : await findByIds(session, target, ids, ALL, fields, lockToRely(session, target));
  return new Map(rows.map((row) => [row.id, row]));
}

function disagreement(key: BelongsTo, other: Part, { refers }: KeyPart): JsonApiError {
  const [own, rival] = [publicField(key), publicField(other)];
  const detail = `"${own.name}" and "${rival.name}" must agree, but this ${key.target.type} has another ${refers && publicField(refers).name}.`;
  return new JsonApiError([own, rival].map((field) => problem("conflict", detail, sourceOf(field))));
}

const textOf = ({ value: type }: Pick<Part, "value">, value: unknown): string | null =>
  value === null || value === undefined ? null : joinId([type], [value]);

function partValues({ data, previous }: Draft, targets: ReadonlyMap<BelongsTo, Map<string, Row>>): Data {
  const [values, setBy]: [Data, Map<Part, BelongsTo>] = [{}, new Map()];
  const finalOf = ({ name }: Part): unknown => (data[name] === undefined ? previous?.[name] : data[name]);
  for (const [key, rows] of targets) {
    const id = finalOf(key);
    if (typeof id !== "string") continue;
    for (const part of key.keyParts ?? []) {
      const { field, refers, constant } = part;
      const given = refers ? (rows.get(id)?.[refers.name] ?? null) : constant;
      if (given === null) throw violations.missingTarget(key.resource, key);
      const value = typeof given === "object" ? given : readLoosely(field.value, String(given));
      const other = isMade(field) ? setBy.get(field) : field;
      const held = isMade(field) ? values[field.name] : finalOf(field);
      if (other && textOf(field, held) !== textOf(field, value)) throw disagreement(key, other, part);
      if (isMade(field)) values[field.name] = value;
      setBy.set(field, key);
    }
  }
  for (const key of targets.keys())
    for (const part of data[key.name] === null ? ownParts(key) : []) values[part.name] ??= null;
  return values;
}

/** Adds to the data of some drafts the values for the columns of their keys. */
export async function addKeyParts(session: Session, resource: Resource, drafts: readonly Draft[]): Promise<void> {
  const touched = drafts.map(({ data }) => keysTouchedBy(resource, data));
  const targets = new Map<BelongsTo, Map<string, Row>>();
  for (const key of new Set(touched.flat())) {
    const ids = drafts.map(({ data, previous }) => (data[key.name] === undefined ? previous : data)?.[key.name]);
    targets.set(key, await referredRows(session, key, [...new Set(ids.filter((id) => typeof id === "string"))]));
  }
  for (const [at, draft] of drafts.entries()) {
    const own = [...targets].filter(([key]) => touched[at]?.includes(key));
    if (own.length > 0) draft.data = { ...draft.data, ...partValues(draft, new Map(own)) };
  }
}
