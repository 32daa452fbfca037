import type { Index, IndexCondition, Resource, StoredField } from "../../schema/graph.ts";
import { demand } from "../../schema/schema-error.ts";
import { stringLiteral } from "./blocks.ts";
import type { Provider } from "./dialects/dialect.ts";

export const isPartial = ({ where }: Index): boolean => where.length > 0;

export function demandIndexes({ type, indexes = [] }: Resource, provider: Provider): void {
  const partial = indexes.find(isPartial);
  demand(
    !partial || provider !== "mysql",
    `${type} needs an index on ${partial?.fields.map(({ name }) => name).join(" and ")} for only some of its rows, and MySQL has no such index. ` +
      (partial?.isImplied ? "Make all of that relationship's inverses hasOne, or none." : "Leave out the `where`."),
  );
}

function conditionText({ value, negated }: IndexCondition): string {
  const literal = JSON.stringify(value);
  return negated ? `{ not: ${literal} }` : literal;
}

/** `nameOf` gives the Prisma field that has a column. */
export function indexLine(index: Index, at: number, nameOf: (field: StoredField) => string): string {
  const { unique, name, parts, where } = index;
  const fields = parts.map(({ field, descending }) => nameOf(field) + (descending ? "(sort: Desc)" : ""));
  const settings = [
    `[${fields.join(", ")}]`,
    // Prisma's client would give two keys on the same fields one name.
    unique && name && `name: "key${at}"`,
    name && `map: ${stringLiteral(name)}`,
    isPartial(index) && `where: { ${where.map((each) => `${nameOf(each.field)}: ${conditionText(each)}`).join(", ")} }`,
  ];
  return `@@${unique ? "unique" : "index"}(${settings.filter(Boolean).join(", ")})`;
}

/** MySQL's index for searches. Prisma would name it as it does a plain index on that column. */
export const fullTextLine = ({ column }: StoredField, name: string): string =>
  `@@fulltext([${name}], map: ${stringLiteral(`_search_${column}`.slice(0, 64))})`;
