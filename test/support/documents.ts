import { expect } from "bun:test";
import Ajv from "ajv/dist/2020";
import addFormats from "ajv-formats";
import { sharedFile } from "./shared.ts";

/** The official schema describes JSON:API 1.0. This adds what 1.1 and its atomic extension added, and no more. */
function widen(schema) {
  const { definitions } = schema;
  const uris = { type: "array", items: { type: "string", format: "uri" } };
  Object.assign(definitions.jsonapi.properties, { ext: uris, profile: uris });
  definitions.linkUrl.format = "uri-reference";
  definitions.error.properties.source.properties.header = { type: "string" };
  definitions.errorLinks.properties.type = { $ref: "#/definitions/link" };
  definitions.topLevelLinks.properties.describedby = { $ref: "#/definitions/link" };
  definitions.requiredTopLevelMembers.anyOf.push({ type: "object", required: ["atomic:results"] });
  const { data, meta } = schema.properties;
  schema.properties["atomic:results"] = {
    type: "array",
    minItems: 1,
    items: { type: "object", properties: { data, meta }, additionalProperties: false },
  };
  schema.dependencies["atomic:results"] = {
    not: { anyOf: ["data", "included", "errors"].map((name) => ({ required: [name] })) },
  };
  return schema;
}

const path = sharedFile("jsonapi/schema.json");
const ajv = addFormats(new Ajv({ strict: false }));
// Ajv compares every pair of items, which takes minutes for a large document.
ajv.removeKeyword("uniqueItems").addKeyword({
  keyword: "uniqueItems",
  type: "array",
  validate: (_, items) => new Set(items.map((item) => JSON.stringify(item))).size === items.length,
});
const official = path ? ajv.compile(widen(await Bun.file(path).json())) : undefined;

const keyOf = ({ type, id }) => `${type} ${id}`;

/** `primaryIsLinkage`: the primary data only identifies resources. `sparse`: a fieldset may have left linkage out. */
function checkCompound({ data, included = [] }, { primaryIsLinkage = false, sparse = false }) {
  const primary = [data ?? []].flat();
  const objects = primaryIsLinkage ? included : [...primary, ...included];
  const byKey = new Map<string, any>(objects.map((object) => [keyOf(object), object]));
  expect(byKey.size, "one object for each type and id").toBe(objects.length);
  const reached = new Set(primary.map(keyOf));
  for (const key of reached) {
    for (const { data: linkage } of Object.values<any>(byKey.get(key)?.relationships ?? {})) {
      for (const identifier of [linkage ?? []].flat()) reached.add(keyOf(identifier));
    }
  }
  if (!sparse)
    expect(
      included.map(keyOf).filter((key) => !reached.has(key)),
      "included without linkage",
    ).toEqual([]);
}

/** Checks a response against the official schema, and for full linkage and no duplicates. */
export function checkDocument(document, url: string): void {
  if (official && !official(document))
    throw new Error(`Not JSON:API: ${ajv.errorsText(official.errors)} in ${JSON.stringify(document).slice(0, 500)}`);
  const { pathname, searchParams } = new URL(url);
  const included = searchParams
    .getAll("include")
    .flatMap((value) => value.split(/[,.]/))
    .map((name) => name.trim());
  const fieldsets = [...searchParams].filter(([name]) => name.startsWith("fields["));
  const sparse = fieldsets.some(([, value]) => included.some((name) => !value.split(",").includes(name)));
  checkCompound(document, { primaryIsLinkage: pathname.includes("/relationships/"), sparse });
  for (const { data, meta } of document["atomic:results"] ?? [])
    checkCompound({ data, included: meta?.included }, { sparse });
}
