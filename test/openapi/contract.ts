import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020";
import addFormats from "ajv-formats";

const validator = new Validator();

/** What the independent validator has against a document, dangling references included. */
export async function faultsOf(document) {
  const { valid, errors } = await validator.validate(structuredClone(document));
  if (!valid) return errors;
  const references = [...JSON.stringify(document).matchAll(/"\$ref":"([^"]+)"/g)].map(([, $ref]) => $ref);
  return [...new Set(references)].filter(($ref) => !resolved(document, { $ref }));
}

const resolved = (document, node) =>
  node?.$ref
    ? node.$ref
        .split("/")
        .slice(1)
        .reduce((holder, key) => holder?.[key], document)
    : node;

export const operationsOf = (document) =>
  Object.entries<any>(document.paths).flatMap(([path, item]) =>
    Object.entries<any>(item).map(([method, operation]) => ({
      ...operation,
      path,
      method: method.toUpperCase(),
      parameters: (operation.parameters ?? []).map((each) => resolved(document, each)),
    })),
  );

export const operationIn = (document, id) => operationsOf(document).find(({ operationId }) => operationId === id);

/** The request that an operation's examples make, as Swagger would send it untouched. */
export function exampleRequest({ path, method, parameters, requestBody }, headers = {}) {
  const url = new URL(
    path.replace(/{(\w+)}/g, (_, name) => parameters.find((each) => each.name === name).example ?? "x"),
    "http://localhost",
  );
  for (const { name, in: place, example, schema } of parameters) {
    const value = example ?? schema.default ?? schema.examples?.[0];
    if (place === "query" && value !== undefined && JSON.stringify(value) !== "{}") url.searchParams.set(name, value);
  }
  const [type, { example } = {} as any] = Object.entries<any>(requestBody?.content ?? {})[0] ?? [];
  return new Request(url, {
    method,
    headers: { ...(type && { "content-type": type }), ...headers },
    body: JSON.stringify(example),
  });
}

/** Checks values against the schemas of a document, with Ajv. Each check gives a list of faults. */
export function contractOf(document) {
  const ajv = addFormats(new Ajv({ strict: false, inlineRefs: false, code: { optimize: false } }));
  const rebased = (node) => JSON.parse(JSON.stringify(node).replaceAll("#/components/schemas/", "urn:schema:"));
  for (const [name, schema] of Object.entries(document.components.schemas))
    ajv.addSchema(rebased(schema), `urn:schema:${name}`);
  const check = (schema, value) => {
    const validate = schema.$ref ? ajv.getSchema(rebased(schema).$ref) : ajv.compile(rebased(schema));
    return validate(value) ? [] : validate.errors.map((error) => `${error.instancePath} ${error.message}`);
  };
  return {
    check,
    async response(operation, response: Response) {
      const outcome = resolved(document, operation.responses[response.status]);
      if (!outcome) return [`${response.status} is not listed`];
      const text = await response.clone().text();
      if (!outcome.content) return text ? ["there is a body"] : [];
      const type = response.headers.get("content-type");
      const media = outcome.content[type] ?? outcome.content[type.split(";")[0]];
      return media ? check(media.schema, JSON.parse(text)) : [`${type} is not listed`];
    },
  };
}
