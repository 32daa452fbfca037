import { MEDIA_TYPE } from "../../protocol/media-types.ts";
import type { CustomRoute } from "../builder/setup.ts";
import type { Draft } from "./draft.ts";
import type { Endpoint } from "./endpoint.ts";
import { text } from "./json-schema.ts";
import { answer, descriptionDocument, documentOf, NOTHING } from "./responses.ts";
import type { OpenApiOperation, Parameter } from "./types.ts";

/** An Elysia path as OpenAPI writes it, with its parameters. */
export function template(path: string): { path: string; parameters: Parameter[] } {
  const parameters: Parameter[] = [];
  const templated = path.replace(/:([^/?]+)\??|\*$/g, (_, name: string = "rest") => {
    parameters.push({ name, in: "path", required: true, schema: text() });
    return `{${name}}`;
  });
  return { path: templated, parameters };
}

/** OpenAPI has no optional path parameter, so each makes one more path. */
const variants = (path: string): string[] =>
  path.endsWith("?") ? [...variants(path.replace(/\/[^/]*$/, "")), path] : [path];

export const rootEndpoint = (draft: Draft): Endpoint => ({
  kind: "root",
  method: "GET",
  path: "",
  name: "describe",
  operation: {
    operationId: "describe",
    summary: "Describe the types, fields, operations and actions",
    responses: { 200: answer("The description.", descriptionDocument(draft)) },
  },
});

/** A handler may answer with an object for `meta`, with any `Response`, or with nothing. */
function unknownOutcomes(draft: Draft): OpenApiOperation["responses"] {
  const schema = draft.schema("JsonApi.MetaDocument", () => documentOf(draft, {}, ["meta"]));
  return {
    200: { description: "What the route answers.", content: { [MEDIA_TYPE]: { schema }, "*/*": {} } },
    204: NOTHING,
  };
}

export const customEndpoints = (draft: Draft, { method, path: declared, detail = {} }: CustomRoute): Endpoint[] =>
  variants(declared).map((variant) => {
    const { path, parameters } = template(variant);
    const name = [method.toLowerCase(), ...(path.match(/[\w-]+/g) ?? [])].join(".");
    const inPath = (each: object): each is Parameter => "in" in each && each.in === "path";
    const given = detail.parameters ?? [];
    const operation = {
      requestBody: ["GET", "DELETE"].includes(method)
        ? undefined
        : { content: { "application/json": { schema: {}, example: {} } } },
      ...detail,
      operationId: (variant === declared && detail.operationId) || `route.${name}`,
      parameters: [
        ...parameters.map((own) => given.filter(inPath).find((each) => each.name === own.name) ?? own),
        ...given.filter((each) => !inPath(each)),
      ],
      responses: detail.responses ?? unknownOutcomes(draft),
    };
    return { kind: "custom", method, path, name, operation };
  });
