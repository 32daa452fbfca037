import { SEARCH } from "../../query/search.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Draft } from "./draft.ts";
import { codeList, text } from "./json-schema.ts";
import { keyed, query } from "./parameters.ts";
import type { JsonSchema, OpenApiOperation, Parameter } from "./types.ts";

const byName = (values: JsonSchema): JsonSchema => ({ type: "object", additionalProperties: values });

const grouping: readonly Parameter[] = [
  keyed(
    "groupBy",
    'Makes the answer an aggregate. What to group by: `{"country": "customer.country", "month": "month(createdAt,Europe/Paris)"}`.',
    byName(text()),
  ),
  keyed(
    "groupMeasure",
    'Makes the answer an aggregate. What to measure, by `count`, `countDistinct`, `sum`, `avg`, `min` or `max`: `{"revenue": "sum(total)"}`.',
    byName(text()),
  ),
  keyed("groupFilter", "Conditions on measures, as `groupFilter[revenue][gt]=10`.", byName({})),
  query("groupLimit", "The most groups to return.", { type: "integer", minimum: 0 }),
];

const withAggregate = keyed(
  "withAggregate",
  "Measures of a to-many for each parent, as `withAggregate[invoices][spent]=sum(total)`.",
  byName({}),
);

const groups: JsonSchema = {
  type: "object",
  required: ["meta"],
  properties: {
    meta: {
      type: "object",
      required: ["groups"],
      properties: { groups: { type: "array", items: { type: "object" } }, kinds: byName(text()) },
    },
  },
  not: { required: ["data"] },
};

/** Adds to the operation of a list what its resource has opted in to. A list of linkage takes only a search. */
export function withQuestions(
  draft: Draft,
  resource: Resource,
  operation: OpenApiOperation,
  isLinkage = false,
): OpenApiOperation {
  const { searchable, relationships } = resource;
  const [aggregate, csv] = [resource.aggregate && !isLinkage, resource.csv && !isLinkage];
  const shared = [
    ...(aggregate ? grouping : []),
    ...(!isLinkage && relationships.some((link) => link.declared && link.many && link.target.aggregate)
      ? [withAggregate]
      : []),
  ];
  const words = (): Parameter =>
    query(
      SEARCH,
      `Words, "phrases" and -exclusions to find in ${codeList(searchable?.map(({ name }) => name) ?? [])}. Without \`sort\`, the best come first.`,
      text(),
    );
  const parameters = [
    ...(operation.parameters ?? []),
    ...(searchable ? [draft.define("parameters", draft.title(resource, SEARCH), words)] : []),
    ...shared.map((parameter) => draft.define("parameters", `JsonApi.${parameter.name}`, () => parameter)),
  ];
  const page = operation.responses[200];
  if (!page || "$ref" in page || !(aggregate || csv)) return { ...operation, parameters };
  const content = Object.entries(page.content ?? {}).map(([type, { schema }]) => [
    type,
    { schema: aggregate ? { anyOf: [schema, draft.schema("JsonApi.GroupsDocument", () => groups)] } : schema },
  ]);
  const answer = {
    ...page,
    content: { ...Object.fromEntries(content), ...(csv && { "text/csv": { schema: text() } }) },
  };
  return { ...operation, parameters, responses: { ...operation.responses, 200: answer } };
}
