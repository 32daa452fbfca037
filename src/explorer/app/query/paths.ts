import {
  type Attribute,
  attributesOf,
  DEEPEST,
  labelFields,
  linkIn,
  linksOf,
  own,
  type Query,
  type Relationship,
  type Selection,
  type Types,
  typeIn,
} from "./model.ts";

export type Purpose = "filter" | "sort" | "group";

/** One name in a path, with the names that could stand in its place. */
export interface Step {
  owner: string;
  name: string;
  attributes: string[];
  relationships: string[];
  link?: Relationship;
  attribute?: Attribute;
}

/** The steps of a dotted path, or `undefined` unless it ends in something that serves the purpose. */
export function stepsOf(types: Types, type: string, path: string, purpose: Purpose): Step[] | undefined {
  const steps: Step[] = [];
  for (const name of path.split(".")) {
    const before = steps.at(-1);
    if (before && !before.link) return undefined;
    const owner = before?.link?.type ?? type;
    // A to-many has no one value to sort by, only a size.
    const isCount = purpose === "sort" && before?.link?.many === true;
    const usable = attributesOf(
      types,
      owner,
      (each) => (purpose === "filter" || each.sortable) && (purpose === "sort" || each.filterable),
    );
    const attributes = isCount ? ["count"] : ["id", ...usable];
    const [links, described] = [linksOf(types, owner), typeIn(types, owner).attributes];
    const relationships =
      isCount || steps.length === DEEPEST - 1
        ? []
        : Object.keys(links).filter((each) => purpose !== "group" || !(links[each]?.many || links[each]?.types));
    if (!attributes.includes(name) && !relationships.includes(name)) return undefined;
    steps.push({ owner, name, attributes, relationships, link: own(links, name), attribute: own(described, name) });
  }
  return steps.at(-1)?.link ? undefined : steps;
}

/** What a person would first filter or sort a type by. */
export const likelyField = (types: Types, type: string): string =>
  labelFields(types, type).find((name) => stepsOf(types, type, name, "group")) ?? "id";

/** The path that results from picking `name` at a step. A relationship is followed by a likely field. */
export function repath(types: Types, steps: Step[], at: number, name: string, purpose: Purpose): string {
  const link = own(linksOf(types, steps[at]?.owner as string), name);
  const ending = link && (purpose === "sort" && link.many ? "count" : likelyField(types, link.type));
  return [...steps.slice(0, at).map((step) => step.name), name, ...(ending ? [ending] : [])].join(".");
}

/** Every relationship that a query follows, to include, filter or sort. */
export function linksUsed(types: Types, query: Query): { owner: string; name: string; target: string }[] {
  const included = (owner: string, { include = {} }: Selection): { owner: string; name: string }[] =>
    Object.entries(include).flatMap(([name, inner]) => [
      { owner, name },
      ...(inner.count === "only" ? [] : included(linkIn(types, owner, name).type, inner)),
    ]);
  const steps = [
    ...query.filters.flatMap(({ path }) => stepsOf(types, query.type, path, "filter") ?? []),
    ...query.sort.flatMap((key) => stepsOf(types, query.type, key.replace(/^-/, ""), "sort") ?? []),
  ];
  return [...included(query.type, query), ...steps.filter((step) => step.link)].map(({ owner, name }) => ({
    owner,
    name,
    target: linkIn(types, owner, name).type,
  }));
}
