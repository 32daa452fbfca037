import type { Family } from "../../protocol/parameters.ts";
import { settingsFor } from "../../query/paging.ts";
import { namesFor } from "../../query/scope.ts";
import { isReadable, isRelationship, type Linking, type Resource } from "../../schema/graph.ts";
import type { Draft } from "./draft.ts";
import { filterParameters } from "./filters.ts";
import { closed, codeList, listOf, objectOf, sentences, text } from "./json-schema.ts";
import { relationshipsOf } from "./resources.ts";
import type { JsonSchema, Parameter, Reference } from "./types.ts";

// No optional parameter has a default or an example that says anything: Swagger would send it with every request.

/** What the query parameters of an operation refer to. */
export interface Subject {
  /** Absent where results can be of any type. */
  readonly resource?: Resource;
  /** On a relationship's own route, where include paths start at the parent. */
  readonly through?: Linking;
}

type Entry = [component: string, make: () => Parameter];

export const query = (name: string, description: string | undefined, schema: JsonSchema): Parameter => ({
  name,
  in: "query",
  description,
  schema,
});

/** A family whose keys are open, as `name[key]=value`. */
export const keyed = (name: string, description: string, schema: JsonSchema): Parameter => ({
  ...query(name, description, schema),
  style: "deepObject",
  explode: true,
  example: {},
});

const readableNames = ({ fields }: Resource): string[] =>
  [...fields.values()].filter(isReadable).map(({ name }) => name);

function paths(
  draft: Draft,
  family: "include" | "withCount",
  { resource, through }: Subject,
  purpose: string,
): Entry[] {
  if (!resource) return [[`JsonApi.${family}`, () => query(family, purpose, text())]];
  const links = relationshipsOf(resource);
  if (links.length === 0 && !(through && family === "include")) return [];
  const make = (): Parameter => {
    const own = links.filter((link) => family === "include" || link.many).map(({ name }) => name);
    const names = through
      ? [...(family === "include" ? [through.name] : []), ...own.map((name) => `${through.name}.${name}`)]
      : own;
    return query(family, sentences(purpose, names.length > 0 && `From here: ${codeList(names)}.`), text());
  };
  return [[through ? draft.title(through.resource, family, through.name) : draft.title(resource, family), make]];
}

function shaping(family: Family, { resource }: Subject, description: string, value: JsonSchema): Entry[] {
  if (resource && relationshipsOf(resource).length === 0) return [];
  return [[`JsonApi.${family}`, () => keyed(family, description, { type: "object", additionalProperties: value })]];
}

function fieldsets(draft: Draft, { resource }: Subject): Entry[] {
  if (!draft.fieldsets) return [];
  const ofAny = (): Parameter => {
    const types = Array.from(draft.setup.resources.values(), (each) => [
      each.type,
      text(codeList(readableNames(each))),
    ]);
    const description = 'The fields to return of any type, such as an included one: `{"type": "a,b"}`.';
    return keyed("fields", description, objectOf(Object.fromEntries(types), [], closed));
  };
  const entries: Entry[] = [["JsonApi.fields", ofAny]];
  if (!resource) return entries;
  const own = (): Parameter => ({
    ...query(
      `fields[${resource.type}]`,
      "The fields to return. Default: all.",
      listOf({ type: "string", enum: ["id", ...readableNames(resource)] }),
    ),
    style: "form",
    explode: false,
  });
  return [[draft.title(resource, "fields"), own], ...entries];
}

function sort({ setup }: Draft, resource: Resource): Parameter {
  const keys = [...resource.fields.values()].flatMap((field) =>
    field.kind === "computed" || !field.sortable
      ? []
      : field.kind === "polymorphic"
        ? field.branches.map(({ name }) => name)
        : isRelationship(field) && field.many
          ? `${field.name}.count`
          : field.name,
  );
  const description = sentences(
    "Keys separated by commas, each with `-` in front to descend:",
    `${codeList(["id", ...keys, ...namesFor(resource, setup.vocabulary.sorts)])}.`,
    "A dotted path follows to-one relationships.",
    resource.defaultSort.length > 0 && `Default: \`${resource.defaultSort.join(",")}\`.`,
  );
  return query("sort", description, text());
}

function page(draft: Draft, { resource }: Subject): Entry[] {
  const { vocabulary } = draft.setup;
  const [paging, limits] = settingsFor(resource ?? {}, draft.setup.paging, draft.setup.limits);
  const size = (minimum: number): JsonSchema => ({ type: "integer", minimum, maximum: limits.pageSize });
  const builtIn: Record<string, [description: string | undefined, schema: JsonSchema]> = {
    number: ["The number of the page, from 1.", { type: "integer", minimum: 1 }],
    size: [
      sentences(
        `Records on a page. Default ${Number.isFinite(paging.size) ? paging.size : "all"}.`,
        paging.unpaged && "0 asks for all.",
      ),
      size(paging.unpaged ? 0 : 1),
    ],
    offset: ["Records to skip, in place of `page[number]`.", { type: "integer", minimum: 0 }],
    limit: ["Records after `page[offset]`.", size(1)],
    after: ["A cursor, in place of a number or an offset. An empty one starts at the beginning.", text()],
    before: ["A cursor. An empty one starts at the end.", text()],
  };
  const names = new Set([...vocabulary.pagings.values()].flatMap((each) => each.parameters));
  return Array.from(names, (name, at) => {
    const known = Object.hasOwn(builtIn, name) ? builtIn[name] : undefined;
    const [description, schema] = known ?? ["For one of this API's own ways of paging.", text()];
    const isOwn = resource && paging !== draft.setup.paging && (name === "size" || name === "limit");
    const title = isOwn ? draft.title(resource, "page", name) : `JsonApi.page.${/^[\w-]+$/.test(name) ? name : at}`;
    return [title, () => query(`page[${name}]`, description, schema)];
  });
}

/** The parameters of each family, in the order of a form. */
const families: Readonly<Record<Family, (draft: Draft, subject: Subject) => Entry[]>> = {
  include: (draft, subject) =>
    paths(draft, "include", subject, "Relationships to include, as dotted paths separated by commas."),
  sort: (draft, { resource }) => (resource ? [[draft.title(resource, "sort"), () => sort(draft, resource)]] : []),
  page,
  filter: (draft, { resource }) => (resource ? filterParameters(draft, resource) : []),
  fields: fieldsets,
  withCount: (draft, subject) =>
    paths(draft, "withCount", subject, "To-many relationships to count, as paths separated by commas."),
  includeFilter: (_, subject) =>
    shaping(
      "includeFilter",
      subject,
      'A JSON filter, as a string, for each included to-many: `{"path": "[…]"}`.',
      text(),
    ),
  includeSort: (_, subject) =>
    shaping("includeSort", subject, 'The order of each included to-many: `{"path": "-id"}`.', text()),
  includeLimit: (_, subject) =>
    shaping("includeLimit", subject, 'The most records of each included to-many, for each parent: `{"path": 3}`.', {
      type: "integer",
      minimum: 1,
    }),
};

export const queryParameters = (draft: Draft, allowed: readonly Family[], subject: Subject): Reference[] =>
  Object.entries(families)
    .flatMap(([family, entries]) => (allowed.includes(family as Family) ? entries(draft, subject) : []))
    .map(([name, make]) => draft.define("parameters", name, make));
