import { operators, timeOperators } from "../../query/operators.ts";
import { namesFor } from "../../query/scope.ts";
import { type Attribute, type IdField, isRelationship, type Relationship, type Resource } from "../../schema/graph.ts";
import { pascalCase } from "../../schema/names.ts";
import { isScalar, type ValueKind, type ValueType } from "../../schema/value-type.ts";
import type { Draft } from "./draft.ts";
import { closed, codeList, objectOf, sentences, text } from "./json-schema.ts";
import type { JsonSchema, Parameter } from "./types.ts";
import { valueSchema } from "./values.ts";

/** A filter's value need not meet the attribute's constraints, so only its kind counts. The rest are strings. */
const operands: { [Kind in ValueKind]?: JsonSchema } = {
  integer: { type: "integer" },
  number: { type: "number" },
  boolean: { type: "boolean" },
};

const list = text("Values, separated by commas.");
const nullTest = text("`null`, or a value.");

/** The operators that take something other than one value of the field's kind. */
const specialOperands: Readonly<Record<string, JsonSchema>> = {
  in: list,
  notin: list,
  between: text("Two values, separated by a comma."),
  is_: nullTest,
  isnot: nullTest,
  isnull: { type: "boolean" },
  ...Object.fromEntries(Array.from(timeOperators.keys(), (name) => [name, { type: "integer" }])),
  jsonb_contains: text("A JSON object or array."),
};

const builtIn = new Map([...operators, ...timeOperators]);

/** Each operator by its first name. The others are aliases. */
const namedOperators = Array.from(
  Map.groupBy(builtIn.keys(), (name) => builtIn.get(name)).values(),
  ([name]) => name as string,
);

/** A value in a URL is text, so a structure is written as JSON. */
export function parameterSchema(draft: Draft, type: ValueType): JsonSchema {
  if (isScalar(type) || type.items) return valueSchema(draft, { ...type, nullable: false });
  // With `contentMediaType`, Swagger would ask for a file.
  return { type: "string", contentSchema: valueSchema(draft, type) };
}

const operatorText = (draft: Draft, type: ValueType): JsonSchema => (type.items ? list : parameterSchema(draft, type));

function operatorsFor(draft: Draft, type: ValueType, attribute: Attribute | undefined): JsonSchema {
  const customs = [...draft.setup.vocabulary.operators].filter(
    ([, { kinds }]) => attribute && kinds.some((kind) => kind === type.kind),
  );
  const make = (): JsonSchema => {
    const fitting = (attribute?.operators ?? namedOperators).filter((each) => builtIn.get(each)?.fits(type));
    const members = [
      ...fitting.map((each) => [each, specialOperands[each] ?? operands[type.kind] ?? text()]),
      ...customs
        .filter(([each]) => attribute?.operators?.includes(each) ?? true)
        .map(([each, { value }]) => [each, operatorText(draft, value)]),
    ];
    return objectOf(Object.fromEntries(members), [], closed);
  };
  const name = `${type.items ? "Scalar" : ""}${pascalCase(type.kind)}${attribute || type.kind === "integerId" ? "" : "Id"}`;
  return attribute?.operators ? make() : draft.schema(`JsonApi.${name}Operators`, make);
}

function fieldFilter(draft: Draft, field: Attribute | IdField | Relationship): Parameter {
  const type = isRelationship(field) ? field.target.id.value : field.value;
  const byOperator = operatorsFor(draft, type, field.kind === "attribute" ? field : undefined);
  const subject = isRelationship(field)
    ? `The id of a related ${field.target.type}`
    : type.values
      ? `One of ${codeList(type.values)}`
      : field.kind === "id"
        ? "Ids, separated by commas"
        : type.items
          ? "An element"
          : isScalar(type)
            ? "A value"
            : "`null`";
  const example = isScalar(type) ? '{"ne": …}' : '{"jsonb_contains": …}';
  return {
    name: `filter[${field.name}]`,
    in: "query",
    description: sentences(field.description, `${subject}, or operators: \`${example}\`.`),
    // A plain value is sent as `filter[age]=18`, and an object as `filter[age][ge]=18`.
    style: "deepObject",
    explode: true,
    schema: { anyOf: [operands[type.kind] ?? text(), byOperator] },
  };
}

const JSON_FILTER: Parameter = {
  name: "filter",
  in: "query",
  description:
    'Conditions as JSON: `[{"name": "id", "op": "in", "val": ["1", "2"]}]`. They nest with `and`, `or` and `not`. ' +
    "A name may be a dotted path, and a relationship takes a condition with `any`, `all`, `none` or `has`.",
  schema: text(),
};

/** The `filter` family of a resource, each parameter under the name of its component. */
export function filterParameters(draft: Draft, resource: Resource): [name: string, make: () => Parameter][] {
  const { filters } = draft.setup.vocabulary;
  const fields = [...resource.fields.values()].flatMap((field): readonly (Attribute | Relationship)[] =>
    field.kind === "computed" || !field.filterable ? [] : field.kind === "polymorphic" ? field.branches : [field],
  );
  const named = (name: string): Parameter => {
    const { value } = filters.get(`${resource.type}.${name}`) as { value: ValueType };
    // Swagger would fill the form with an example, and so filter every list by it.
    const schema = { ...operatorText(draft, value), examples: undefined };
    return { name: `filter[${name}]`, in: "query", description: value.schema.description ?? "A named filter.", schema };
  };
  const entry = (name: string, make: () => Parameter): [string, () => Parameter] => [
    draft.title(resource, "filter", name.replace(":", ".")),
    make,
  ];
  return [
    ["JsonApi.filter", () => JSON_FILTER],
    ...[resource.id, ...fields].map((field) => entry(field.name, () => fieldFilter(draft, field))),
    ...namesFor(resource, filters)
      .filter((name) => !fields.some((field) => field.name === name))
      .map((name) => entry(name, () => named(name))),
  ];
}
