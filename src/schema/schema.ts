import { buildAttribute, buildComputed, buildId } from "./attributes.ts";
import { type Field, fieldLabel, leading, operations, pathsOf, type Resource, storedLabel } from "./graph.ts";
import { linkResources } from "./linking.ts";
import { isMemberName, pascalCase, quote } from "./names.ts";
import { flagNames, optionNames } from "./options.ts";
import { type Declaration, declared } from "./resource.ts";
import { demandApart, readPageSizes, readPaths } from "./routing.ts";
import { demand, demandKnown, demandOptions } from "./schema-error.ts";
import { searchableIn } from "./searchable.ts";
import type { Graph, LinkFaults, ResourceInfo } from "./types.ts";

/** Resources linked into a graph. */
export interface Schema<G = Graph> {
  /** Exists only in types. */
  readonly "~graph": G;
  readonly resources: ReadonlyMap<string, Resource>;
}

interface Declared {
  readonly "~info": ResourceInfo;
}

type ByType<Info extends ResourceInfo> = { [Each in Info as Each["type"]]: Each };

/** The graph that some builders make. Its keys are listed outright, since `keyof` walks a remapped type anew each time. */
export type GraphOf<R extends Declared> = Relisted<R["~info"]["type"], ByType<R["~info"]>>;

/** The same graph, as `schema()` gives it. Its types come first, so that a message about a misspelt one lists them. */
export type Resources<Types extends string, R extends Declared> = Relisted<Types, ByType<R["~info"]>>;

type Relisted<Types extends string, Infos extends Graph> = { [Type in Types]: Infos[Type] };

type FaultsOf<G, R> = R extends Declared ? LinkFaults<G, R["~info"]["type"], R["~info"]["fields"]> : never;

/** Puts a sentence in the place of each faulty resource, so that the compiler underlines that argument. */
type Flagged<G, R> = { [I in keyof R]: [FaultsOf<G, R[I]>] extends [never] ? unknown : FaultsOf<G, R[I]> };

type Linkable<R extends readonly Declared[]> = [FaultsOf<GraphOf<R[number]>, R[number]>] extends [never]
  ? R
  : Flagged<GraphOf<R[number]>, R>;

type Draft = { -readonly [K in keyof Resource]: Resource[K] } & { fields: Map<string, Field> };

/** `type` and `id` are JSON:API's, `relationships` is a route, and the other three combine filters. */
export const reservedFields: readonly string[] = ["type", "id", "relationships", "and", "or", "not"];

/** A client has `atomic` beside its types, and a `then` would make it look like a promise. */
export const reservedTypes: readonly string[] = ["atomic", "then"];

function demandName(name: unknown, reserved: readonly string[], what: string): void {
  demand(
    isMemberName(name),
    `${quote(name)} cannot name ${what}: start with a letter, end with a letter or digit, and put only those, "-" and "_" between.`,
  );
  demand(!reserved.includes(name) && !(name in Object.prototype), `"${name}" is reserved, and cannot name ${what}.`);
}

function demandDistinct(entries: readonly (readonly [name: string, owner: string])[], what: string): void {
  const owners = new Map<string, string>();
  for (const [name, owner] of entries) {
    demand(typeof name === "string" && /^\P{Cc}+$/u.test(name), `${owner} cannot have the ${what} ${quote(name)}.`);
    // SQLite does not tell names apart by case.
    const first = owners.get(name.toLowerCase());
    demand(first === undefined, `${first} and ${owner} both have the ${what} "${name}".`);
    owners.set(name.toLowerCase(), owner);
  }
}

/** A list or a text would pass for `true`. */
function demandFlags(options: object, owner: string): void {
  for (const [name, value] of Object.entries(options)) {
    const hint =
      Array.isArray(value) && ["unique", "index"].includes(name) ? ` For several fields, use .${name}([…]).` : "";
    demand(
      !flagNames.includes(name) || !value || value === true || value === 1,
      `The option ${name} of ${owner} is true or false, not ${quote(value)}.${hint}`,
    );
  }
}

function draftResource({ type, options, id, fields, searchable }: Declaration): Draft {
  demandName(type, reservedTypes, "a resource");
  demandOptions(options, optionNames.resource, type);
  demandFlags(options, type);
  for (const operation of options.operations ?? []) demandKnown(operation, operations, `an operation, in ${type}`);
  const [path, ...otherPaths] = readPaths(type, options.path);
  const draft = {
    type,
    path,
    otherPaths,
    table: options.table ?? pascalCase(type),
    dbSchema: options.dbSchema,
    model: options.model,
    description: options.description,
    external: options.external ?? false,
    fields: new Map(),
    operations: new Set(options.operations ?? operations),
    bulkDelete: options.bulkDelete ?? false,
    bulkUpdate: options.bulkUpdate ?? false,
    upsert: options.upsert ?? false,
    aggregate: Boolean(options.aggregate),
    csv: Boolean(options.csv),
    defaultSort: options.defaultSort ?? [],
    paging: options.paging,
    ...readPageSizes(type, options),
  } as Partial<Draft> as Draft;
  demand(!draft.bulkDelete || draft.operations.has("delete"), `${type} has bulkDelete without the delete operation.`);
  demand(!draft.bulkUpdate || draft.operations.has("update"), `${type} has bulkUpdate without the update operation.`);
  demand(
    !draft.upsert || (draft.operations.has("create") && draft.operations.has("update")),
    `${type} has upsert without both the create and the update operation.`,
  );
  draft.id = buildId(draft, id);
  const names = new Set<string>();
  for (const field of fields) {
    demandName(field.name, reservedFields, `a field of ${type}`);
    demand(!names.has(field.name), `${type} declares "${field.name}" twice.`);
    demandOptions(field.options, optionNames[field.kind], `${type}.${field.name}`);
    demandFlags(field.options, `${type}.${field.name}`);
    names.add(field.name);
    if (field.kind === "attribute") draft.fields.set(field.name, buildAttribute(draft, field));
    if (field.kind === "computed") draft.fields.set(field.name, buildComputed(draft, field));
  }
  const versions = [...draft.fields.values()]
    .filter((field) => field.kind === "attribute")
    .filter((field) => field.version);
  demand(versions.length <= 1, `${type} has more than one version.`);
  draft.version = versions[0];
  if (searchable) draft.searchable = searchableIn(draft, searchable);
  return draft;
}

const qualified = ({ dbSchema, table }: Pick<Resource, "dbSchema" | "table">): string =>
  dbSchema ? `${dbSchema}.${table}` : table;

function checkStorage(resources: readonly Resource[]): void {
  const joins = resources
    .flatMap((resource) => resource.relationships)
    .filter((link) => link.kind === "manyToMany")
    .filter((link) => link === leading(link));
  const paths = resources.flatMap((resource) => pathsOf(resource).map((path) => [path, resource.type] as const));
  demandDistinct(paths, "path");
  demandApart(paths);
  demandDistinct(
    [
      ...resources.map((resource) => [qualified(resource), resource.type] as const),
      ...joins.map((link) => [qualified(link), fieldLabel(link)] as const),
    ],
    "table",
  );
  for (const link of joins) {
    demandDistinct(
      [link, link.inverse].flatMap((side) => [
        [side.joinColumn, fieldLabel(side)],
        ...(side.order ? [[side.order.position.column, `the order of ${fieldLabel(side)}`] as const] : []),
      ]),
      "join column",
    );
  }
  demandDistinct(
    resources.flatMap(({ type, dbSchema, indexes = [] }) =>
      indexes.flatMap(({ name }) => (name ? [[qualified({ dbSchema, table: name }), type] as const] : [])),
    ),
    "index name",
  );
  for (const { id, columns } of resources) {
    demandDistinct(
      [id, ...columns].map((field) => [field.column, storedLabel(field)]),
      "column",
    );
  }
}

/** Links resources into a graph, and checks it. A mistake throws a `SchemaError` that names it. */
export function schema<const R extends readonly Declared[]>(
  ...builders: Linkable<R>
): Schema<Resources<R[number]["~info"]["type"], R[number]>> {
  const drafts = new Map<string, Draft>();
  const declarations = new Map<Resource, Declaration>();
  for (const [index, builder] of (builders as readonly { [declared]?: Declaration }[]).entries()) {
    const declaration = builder?.[declared];
    demand(declaration, `Argument ${index + 1} of schema() is not a resource. Make it with resource("type").`);
    demand(!drafts.has(declaration.type), `The schema has two resources of type "${declaration.type}".`);
    const resource = draftResource(declaration);
    drafts.set(resource.type, resource);
    declarations.set(resource, declaration);
  }
  linkResources(declarations);
  checkStorage([...drafts.values()]);
  return Object.freeze({ resources: drafts }) as never;
}
