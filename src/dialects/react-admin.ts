import { type ApiPlugin, type Description, definePlugin, type None } from "../index.ts";
import { defaultLimits } from "../query/limits.ts";
import { changeQuery, objectsIn, recordsIn } from "./documents.ts";

type Type = Description["types"][string];

const keysByType = new WeakMap<Type, ReadonlyMap<string, string>>();

/** The data provider sees only attributes, so each `belongsTo` is one as well: `artistId` for `artist`. */
function keysOf(type: Type | undefined): ReadonlyMap<string, string> {
  if (!type) return new Map();
  if (!keysByType.has(type)) {
    const links = Object.entries(type.relationships).filter(
      ([name, { kind, types }]) => kind === "belongsTo" && !types && !type.attributes[`${name}Id`],
    );
    keysByType.set(type, new Map(links.map(([name]) => [`${name}Id`, name])));
  }
  return keysByType.get(type) as ReadonlyMap<string, string>;
}

/** Without a search of its own, a type is searched in each text that can be filtered by. */
function searchFor({ searchable, attributes }: Type, val: string): readonly [string, string] {
  if (searchable) return ["searchText", val];
  const texts = Object.entries(attributes).filter(
    ([, { kind, filterable, operators }]) => kind === "string" && filterable && (operators?.includes("match") ?? true),
  );
  return ["filter", JSON.stringify({ or: texts.map(([name]) => ({ name, op: "match", val })) })];
}

/** Makes an API serve react-admin, through `ra-jsonapi-client`. */
export const reactAdmin = (): ApiPlugin<None> =>
  definePlugin((api) =>
    api
      .options({ pluralTypes: true })
      .rewriteRequest(({ description: { types }, type: name = "", operation, query, document }) => {
        const [type, keys] = [types[name], keysOf(types[name])];
        const isSearch = (parameter: string): boolean =>
          parameter === "filter[q]" && !type?.attributes.q && !type?.filters.includes("q");
        changeQuery(query, (parameter, value) => {
          if (type && isSearch(parameter)) return [searchFor(type, value)];
          if (parameter === "sort") return [[parameter, value.replace(/\w+/g, (key) => keys.get(key) ?? key)]];
          return [[parameter.replace(/(?<=^filter\[)\w+/, (key) => keys.get(key) ?? key), value]];
        });
        // `getMany` names no page, and counts on getting every record.
        const ids = [...query]
          .filter(([parameter]) => /^filter\[id](\[\d*])?$/.test(parameter))
          .flatMap(([, value]) => value.split(","));
        if (
          operation === "list" &&
          ids.length > 1 &&
          ![...query.keys()].some((parameter) => parameter.startsWith("page["))
        )
          query.set("page[size]", String(Math.min(ids.length, type?.maxPageSize ?? defaultLimits.pageSize)));
        for (const record of recordsIn(document)) {
          const [own, [attributes = {}]] = [types[String(record.type)], objectsIn(record.attributes)];
          for (const [key, link] of keysOf(own)) {
            const id = attributes[key];
            if (id === undefined) continue;
            delete attributes[key];
            const data = id === null || id === "" ? null : { type: own?.relationships[link]?.type, id };
            record.relationships = { [link]: { data }, ...objectsIn(record.relationships)[0] };
          }
        }
      })
      .rewriteResponse(({ description: { types }, response: { document } }) => {
        for (const meta of Array.isArray(document?.data) ? objectsIn(document.meta) : []) meta.total ??= meta.count;
        for (const record of recordsIn(document)) {
          for (const [key, link] of keysOf(types[String(record.type)])) {
            const data = objectsIn(objectsIn(record.relationships)[0]?.[link])[0]?.data;
            if (data !== undefined)
              record.attributes = { ...objectsIn(record.attributes)[0], [key]: objectsIn(data)[0]?.id ?? null };
          }
        }
      }),
  );
