import { type ErrorObject, JsonApiError } from "../../query/api-error.ts";
import { problem, refusal, sourceOf } from "../../query/errors.ts";
import { type Input, linkedTo } from "../../query/records.ts";
import type { Attribute, Row } from "../../schema/graph.ts";
import {
  type Field,
  isLinking,
  isRelationship,
  type Polymorphic,
  publicField,
  type Relationship,
  type Resource,
} from "../../schema/graph.ts";
import { quote, suggest } from "../../schema/names.ts";
import { isObject, pointerStep } from "../../schema/shape.ts";
import { validate } from "../../schema/validate.ts";
import { idOf } from "../context/ids.ts";
import type { Increments } from "./increments.ts";
import { incremented, isIncrement, readIncrement } from "./increments.ts";

/** Checked values by field name, as in code. */
export type Data = Record<string, unknown>;

/** A body can hold far more mistakes than anyone would read. */
const MAX_FAULTS = 200;

export interface Checked {
  readonly data: Data;
  readonly faults: ErrorObject[];
  readonly increments?: Increments;
}

/** Server code may meet the sides of relationships that were left undeclared. */
const memberOf = (resource: Resource, name: string): Field | undefined =>
  resource.fields.get(name) ?? resource.relationships.find((link) => link.name === name);

/** Sorts the flat input of a typed call into attributes and relationships. */
export function splitInput(resource: Resource, flat: unknown): Input {
  if (!isObject(flat)) throw new TypeError(`The data for a ${resource.type} must be an object, not ${quote(flat)}.`);
  const [attributes, relationships]: [Data, Data] = [Object.create(null), Object.create(null)];
  for (const name of Object.keys(flat)) {
    if (name === "id" || name === "type" || name === "_count" || name === "_aggregate") continue;
    const field = memberOf(resource, name);
    (field && isLinking(field) ? relationships : attributes)[name] = flat[name];
  }
  return { id: idOf(flat.id), attributes, relationships };
}

function readLinkage(link: Relationship, given: unknown): string | null | string[] | undefined {
  if (Array.isArray(given) !== link.many) return undefined;
  if (!Array.isArray(given)) return given === null ? null : idOf(given);
  const ids = given.map(idOf);
  return ids.includes(undefined) ? undefined : (ids as string[]);
}

function readIdentifier({ branches }: Polymorphic, given: unknown): Data | undefined {
  const [id, type] = given === null ? [null, branches[0]?.target.type] : [idOf(given), Object(given).type];
  const branch = branches.find(({ target }) => target.type === type);
  return branch && id !== undefined ? linkedTo(branch, id) : undefined;
}

function unknownField(resource: Resource, section: "attributes" | "relationships", name: string): ErrorObject {
  const isLink = section === "relationships";
  const names = [...resource.fields.values()].filter((field) => isLinking(field) === isLink).map((field) => field.name);
  const hint = resource.fields.has(name)
    ? ` It belongs under "${isLink ? "attributes" : "relationships"}".`
    : suggest(name, names);
  const detail = `${resource.type} has no ${isLink ? "relationship" : "attribute"} ${quote(name)}.${hint}`;
  return problem("unknown_field", detail, { pointer: `/data/${section}/${pointerStep(name)}` });
}

/** Checks each field of an input on its own. Read-only fields are dropped unless server code sent them. */
export function readInput(resource: Resource, input: Input, trusted: boolean, isUpdate = false): Checked {
  let increments: Map<Attribute, string> | undefined;
  const data: Data = {};
  const faults: ErrorObject[] = [];
  for (const section of ["attributes", "relationships"] as const) {
    for (const [name, given] of Object.entries(input[section])) {
      if (faults.length >= MAX_FAULTS) break;
      if (given === undefined) continue;
      const field = trusted ? memberOf(resource, name) : resource.fields.get(name);
      if (!field || publicField(field) !== field || isLinking(field) !== (section === "relationships"))
        faults.push(unknownField(resource, section, name));
      else if (field.kind === "computed" || (field.readOnly && !trusted)) continue;
      else if (field.kind === "polymorphic") {
        const linked = readIdentifier(field, given);
        const types = field.branches.map(({ target }) => `"${target.type}"`).join(" or ");
        if (linked) Object.assign(data, linked);
        else
          faults.push(
            problem(
              "invalid_value",
              `"${name}" must have an id and the type ${types}${field.required ? "" : ", or be null"}.`,
              sourceOf(field),
            ),
          );
      } else if (isRelationship(field)) {
        const linkage = readLinkage(field, given);
        const expected = field.many ? "a list of resource identifiers" : "one resource identifier, or null";
        if (linkage === undefined)
          faults.push(problem("invalid_value", `"${name}" must be ${expected}.`, sourceOf(field)));
        else data[name] = linkage;
      } else if (isUpdate && isIncrement(field, given)) {
        const amount = readIncrement(field, given);
        if (typeof amount === "string") increments = (increments ?? new Map()).set(field, amount);
        else faults.push(amount);
      } else {
        const result = validate(field.value, given);
        if (!result.faults) data[name] = result.value;
        for (const { path, message, missing } of result.faults ?? []) {
          faults.push(
            problem(
              missing ? "missing_field" : "invalid_value",
              `${quote(name + path)} ${message}.`,
              sourceOf(field, path),
            ),
          );
        }
      }
    }
  }
  return { data, faults, increments };
}

export function throwFaults(faults: readonly ErrorObject[]): void {
  if (faults.length > 0) throw new JsonApiError(faults);
}

/** Checks the data that a hook or a handler passes on. `previous` is the row of an update. */
export function readServerData(resource: Resource, flat: unknown, previous?: Row): Data {
  const input = splitInput(resource, flat);
  const { data, faults, increments } = readInput(resource, input, true, previous !== undefined);
  throwFaults(faults);
  if (increments && previous) Object.assign(data, incremented(increments, previous));
  return input.id === undefined ? data : { ...data, id: readNewId(resource, input.id) };
}

/** Checks an id that was chosen for a new record. */
export function readNewId(resource: Resource, id: string): string {
  const result = validate(resource.id.value, id);
  // URLs drop the segments "." and "..", so no link could reach such a record.
  const message = result.faults?.[0]?.message ?? (/^\.\.?$/.test(id) ? 'must not be "." or ".."' : undefined);
  if (result.faults || message) throw refusal("invalid_value", `The id ${message}.`, { pointer: "/data/id" });
  return result.value as string;
}

/** The fields that some data sets. */
export const fieldsIn = (resource: Resource, data: Data): Field[] =>
  Object.keys(data)
    .map((name) => memberOf(resource, name))
    .filter((field) => field !== undefined);
