import type { Action, FileRule } from "../../engine/context/runtime.ts";
import { selecting } from "../../protocol/parameters.ts";
import { toJson } from "../../schema/shape.ts";
import { isScalar } from "../../schema/value-type.ts";
import { idParameter } from "./data-routes.ts";
import type { Draft } from "./draft.ts";
import type { Endpoint } from "./endpoint.ts";
import { parameterSchema } from "./filters.ts";
import { byName, closed, codeList, listOf, objectOf, sentences } from "./json-schema.ts";
import { queryParameters } from "./parameters.ts";
import { anyResource, resourceObject } from "./resources.ts";
import { answer, dataDocument, documentOf, NOTHING } from "./responses.ts";
import { sampleOf } from "./samples.ts";
import type { Content, JsonSchema, OpenApiOperation, Parameter } from "./types.ts";
import { valueSchema } from "./values.ts";

/** The members of the input. In a URL or a form, leaving a nullable one out says null. */
const membersOf = ({ input }: Action, asText: boolean) =>
  Array.from(input, ([name, { value, optional, default: given }]) => {
    const preset = toJson(value.shape, given);
    return {
      name,
      value,
      required: !optional && preset === undefined && !(asText && value.nullable),
      description: sentences(
        value.schema.description,
        preset !== undefined && `Default: \`${JSON.stringify(preset)}\`.`,
      ),
    };
  });

const urlInput = (draft: Draft, action: Action): Parameter[] =>
  membersOf(action, true).map(({ name, value, required, description }) => {
    const sample = required ? sampleOf(value) : undefined;
    const example = sample === undefined || isScalar(value) || value.items ? sample : JSON.stringify(sample);
    return { name, in: "query", required, description, schema: parameterSchema(draft, value), example };
  });

const fileSchema = ({ maxBytes, types }: FileRule): JsonSchema => ({
  type: "string",
  format: "binary",
  description: sentences(types && `One of ${codeList(types)}.`, maxBytes !== undefined && `At most ${maxBytes} bytes.`),
});

function formInput(draft: Draft, action: Action): Content[string] {
  const members = membersOf(action, true);
  const files = Array.from(action.files, ([name, rule]) => ({ name, rule, required: !rule.optional }));
  const schema = draft.schema(draft.title(action.resource, action.name, "Form"), () => {
    const field = ({ value, description }: (typeof members)[number]): JsonSchema => ({
      ...valueSchema(draft, { ...value, nullable: false }, description),
      // Swagger fills in every field of a form, so each needs a value that is accepted.
      examples: [sampleOf(value) ?? ""],
    });
    const required = [...members, ...files].map((each) => each.required && each.name);
    return objectOf({ ...byName(members, field), ...byName(files, ({ rule }) => fileSchema(rule)) }, required, closed);
  });
  const typed = files.filter(({ rule }) => rule.types);
  return { schema, encoding: byName(typed, ({ rule }) => ({ contentType: String(rule.types?.join(", ")) })) };
}

function jsonInput(draft: Draft, action: Action): Content[string] {
  const members = membersOf(action, false);
  const schema = draft.schema(draft.title(action.resource, action.name, "Input"), () =>
    objectOf(
      byName(members, ({ value, description }) => valueSchema(draft, value, description)),
      members.map(({ name, required }) => required && name),
      closed,
    ),
  );
  const shown = members.filter(({ value, required }) => required || value.schema.examples);
  return { schema, example: byName(shown, ({ value }) => sampleOf(value) ?? (value.nullable ? null : "")) };
}

function bodyOf(draft: Draft, action: Action): OpenApiOperation["requestBody"] {
  const { input, files } = action;
  if (action.method === "GET" || input.size + files.size === 0) return undefined;
  const needsFile = [...files.values()].some((rule) => !rule.optional);
  return {
    required: needsFile || membersOf(action, false).some(({ required }) => required),
    content: {
      ...(!needsFile && { "application/json": jsonInput(draft, action) }),
      ...(files.size > 0 && { "multipart/form-data": formInput(draft, action) }),
    },
  };
}

function outcomesOf(draft: Draft, { resource, name, output, returns }: Action): OpenApiOperation["responses"] {
  const title = draft.title(resource, name, "Result");
  if (output) {
    const make = (): JsonSchema =>
      documentOf(draft, { meta: objectOf({ result: valueSchema(draft, output) }, ["result"]) }, ["meta"]);
    return { 200: answer("The result.", draft.schema(title, make)) };
  }
  // Whether it returns one record, a list or nothing is known only to the compiler.
  const record = returns ? resourceObject(draft, returns) : anyResource(draft);
  const schema = draft.schema(title, () => dataDocument(draft, { anyOf: [record, listOf(record), { type: "null" }] }));
  return { 200: answer("The records that the action returns.", schema), 204: NOTHING };
}

export function actionEndpoint(draft: Draft, action: Action): Endpoint {
  const { resource, name, method, on } = action;
  // An input of a GET action takes the place of the family that has its name.
  const families = action.output ? [] : selecting.filter((family) => method !== "GET" || !action.input.has(family));
  const operation = {
    operationId: `${resource.type}.${name}`,
    tags: [resource.type],
    summary: `Run ${name}${on === "item" ? ` on one ${resource.type}` : ""}`,
    description: action.description,
    parameters: [
      ...(on === "item" ? [idParameter(draft, resource)] : []),
      ...(method === "GET" ? urlInput(draft, action) : []),
      ...queryParameters(draft, families, { resource: action.returns }),
    ],
    requestBody: bodyOf(draft, action),
    responses: outcomesOf(draft, action),
  };
  const path = `/${resource.path}${on === "item" ? "/{id}" : ""}/${name}`;
  return { kind: "action", method, path, name, resource, action, operation };
}
