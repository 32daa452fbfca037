import type { Action } from "../../engine/context/runtime.ts";
import { isRequired } from "../../engine/write/defaults.ts";
import type {
  ActionDescription,
  AttributeDescription,
  Description,
  RelationshipDescription,
  TypeDescription,
} from "../../query/description.ts";
import { defaultLimits } from "../../query/limits.ts";
import { settingsFor } from "../../query/paging.ts";
import { namesFor } from "../../query/scope.ts";
import {
  type Attribute,
  branchesOf,
  type Computed,
  type Field,
  isLinking,
  type Linking,
  publicField,
  type Relationship,
  type Resource,
} from "../../schema/graph.ts";
import type { AttributeKind } from "../../schema/value-type.ts";
import type { Setup } from "./setup.ts";
import { canBeEmpty, isRuled } from "./visibility.ts";

const byName = <Item extends { name: string }, T>(
  items: Iterable<Item>,
  describeOne: (item: Item) => T,
): Record<string, T> => Object.fromEntries(Array.from(items, (item) => [item.name, describeOne(item)]));

/** Whether a client's create has to send a field. */
export const mustSend = (setup: Setup, field: Field): boolean =>
  ("column" in field || field.kind === "polymorphic") &&
  isRequired(field) &&
  !field.readOnly &&
  !setup.behaviour(field.resource).defaults.has(field);

function describeAttribute(setup: Setup, field: Attribute | Computed): AttributeDescription {
  const { kind, nullable, shape, values } = field.value;
  const options: Partial<Attribute> = field.kind === "attribute" ? field : { readOnly: true };
  const { readOnly = false, writeOnly = false, immutable = false, filterable = false, sortable = false } = options;
  const required = mustSend(setup, field);
  return {
    kind: kind as AttributeKind,
    nullable,
    shape,
    values,
    required,
    readOnly,
    writeOnly,
    immutable,
    version: options.version,
    filterable,
    operators: options.operators,
    sortable,
    ...(isRuled(setup, field) && { mayBeHidden: true }),
    description: field.description,
  };
}

function describeRelationship(setup: Setup, link: Linking): RelationshipDescription {
  const branches = branchesOf(link);
  const first = branches[0] as Relationship;
  const { kind, target, many, inverse, readOnly, description } = first;
  const key = first.kind === "belongsTo" ? first : undefined;
  return {
    kind,
    type: target.type,
    ...(link.kind === "polymorphic" && { types: branches.map((branch) => branch.target.type) }),
    ...(link.kind === "manyToMany" && link.order && { ordered: true }),
    many,
    onDelete: key?.onDelete,
    ...(key?.destroys && { onDelete: "cascade", destroys: true }),
    inverse: branches.every((each) => each.inverse.declared && each.inverse.name === inverse.name)
      ? publicField(inverse).name
      : undefined,
    ...(key?.immutable && { immutable: true }),
    ...(!canBeEmpty(setup, link) && { certain: true }),
    ...(isRuled(setup, link) && { mayBeHidden: true }),
    required: mustSend(setup, link),
    readOnly,
    description,
  };
}

function describeAction({ on, method, input, output, files, returns, description }: Action): ActionDescription {
  const shapes = [...input].flatMap(([name, { value }]) => (value.shape ? [[name, value.shape] as const] : []));
  const members = Array.from(input, ([name, { value, optional, default: fallback }]) => {
    const { kind, nullable, values } = value;
    return [name, { kind, nullable, values, required: !optional && fallback === undefined }];
  });
  return {
    on,
    method,
    input: Object.fromEntries(shapes),
    output: output?.shape,
    members: Object.fromEntries(members),
    files: [...files.keys()],
    returns: returns?.type,
    description,
  };
}

/** The operations that clients have, with those that the resource opts in to. */
export function operationsOf(setup: Setup, resource: Resource): TypeDescription["operations"] {
  const { operations } = setup.behaviour(resource);
  const optIns = [
    ["bulkDelete", operations.has("delete")],
    ["bulkUpdate", operations.has("update")],
    ["upsert", operations.has("create") && operations.has("update")],
    ["aggregate", operations.has("list")],
    ["csv", operations.has("list")],
  ] as const;
  return [...operations, ...optIns.flatMap(([name, isServed]) => (resource[name] && isServed ? [name] : []))];
}

function describeType(setup: Setup, resource: Resource): TypeDescription {
  const { actions } = setup.behaviour(resource);
  const { value, clientGenerated, parts } = resource.id;
  const fields = [...resource.fields.values()];
  const [, { pageSize }] = settingsFor(resource, setup.paging, setup.limits);
  return {
    path: resource.path,
    description: resource.description,
    id: {
      kind: value.kind === "integerId" ? "integer" : parts ? "string" : (value.kind as "uuid" | "string"),
      clientGenerated,
    },
    attributes: byName(
      fields.filter((field) => field.kind === "attribute" || field.kind === "computed"),
      (field) => describeAttribute(setup, field),
    ),
    relationships: byName(fields.filter(isLinking), (link) => describeRelationship(setup, link)),
    operations: operationsOf(setup, resource),
    searchable: resource.searchable?.map(({ name }) => name),
    actions: byName(actions.values(), describeAction),
    defaultSort: resource.defaultSort,
    ...(pageSize !== defaultLimits.pageSize && Number.isFinite(pageSize) && { maxPageSize: pageSize }),
    filters: namesFor(resource, setup.vocabulary.filters),
    sorts: namesFor(resource, setup.vocabulary.sorts),
  };
}

/** The API as its root describes it. Tables, columns and what the rules say stay on the server. */
export function describe(setup: Setup): Description {
  const types = [...setup.resources.values()].map((resource) => [resource.type, describeType(setup, resource)]);
  return { types: Object.fromEntries(types), atomicPath: setup.atomicPath };
}
