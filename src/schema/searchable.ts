import { type Attribute, fieldLabel, type Resource } from "./graph.ts";
import { quote, suggest } from "./names.ts";
import { demand } from "./schema-error.ts";

/** The attributes that `.searchable([…])` names. */
export function searchableIn({ type, fields }: Resource, names: readonly string[]): Attribute[] {
  demand(
    Array.isArray(names) && names.length > 0 && new Set(names).size === names.length,
    `${type}.searchable() needs a list of one or more different attributes.`,
  );
  return names.map((name) => {
    const field = fields.get(name);
    demand(
      field?.kind === "attribute",
      `${type}.searchable() names ${quote(name)}, which is no stored attribute.${field ? "" : suggest(name, fields.keys())}`,
    );
    demand(
      field.value.kind === "string" && !field.irregular,
      `${fieldLabel(field)} is not a column of text, so it cannot be searched.`,
    );
    demand(!field.writeOnly, `${fieldLabel(field)} is write-only, and a search would tell what it holds.`);
    return field;
  });
}
