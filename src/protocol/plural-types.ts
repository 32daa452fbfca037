import { OPERATIONS } from "../query/pointers.ts";
import { pathsOf, type Resource } from "../schema/graph.ts";
import { defaultPath } from "../schema/names.ts";
import { isObject } from "../schema/shape.ts";

const letters = (name: string): string => name.replace(/[-_]/g, "").toLowerCase();

const objectsIn = (value: unknown): Record<string, unknown>[] => [value].flat().filter(isObject);

const known = new WeakMap<object, ReadonlyMap<string, string>>();

/** Each type by its plural, its paths and its own name, in any case and with any separators. */
function typesByName(resources: ReadonlyMap<string, Resource>): ReadonlyMap<string, string> {
  const namesOf = (resource: Resource): string[] => [defaultPath(resource.type), ...pathsOf(resource), resource.type];
  if (!known.has(resources))
    known.set(
      resources,
      new Map(
        [...resources.values()].flatMap((resource) => namesOf(resource).map((name) => [letters(name), resource.type])),
      ),
    );
  return known.get(resources) as ReadonlyMap<string, string>;
}

/** Changes each type that a request names by its plural into the type itself. */
export function acceptPluralTypes(
  resources: ReadonlyMap<string, Resource>,
  query: URLSearchParams,
  document: Record<string, unknown> | undefined,
): void {
  const typeOf = (name: string): string =>
    resources.has(name) ? name : (typesByName(resources).get(letters(name)) ?? name);
  for (const [name, value] of [...query]) {
    const own = name.replace(/^fields\[(.*)]$/, (_, type: string) => `fields[${typeOf(type)}]`);
    if (own === name) continue;
    query.delete(name, value);
    query.append(own, value);
  }
  const holders = [...objectsIn(document), ...objectsIn(document?.[OPERATIONS])];
  const records = holders.flatMap(({ data, ref }) => [...objectsIn(data), ...objectsIn(ref)]);
  const identifiers = records
    .flatMap(({ relationships }) => objectsIn(Object.values(relationships ?? {})))
    .flatMap(({ data }) => objectsIn(data));
  for (const object of [...records, ...identifiers])
    if (typeof object.type === "string") object.type = typeOf(object.type);
}
