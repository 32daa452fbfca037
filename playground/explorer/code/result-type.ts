import { isGuarded, policyOf } from "../policies.ts";
import { type Attribute, linkIn, type Query, type Selection, type Types, typeIn } from "../query/model.ts";
import { COLUMNS } from "./calls.ts";

const scalars: Partial<Record<Attribute["kind"], string>> = {
  string: "string",
  uuid: "string",
  decimal: "string",
  integer: "number",
  number: "number",
  bigint: "bigint",
  boolean: "boolean",
  date: "Date",
  dateTime: "Date",
};

const printValue = ({ kind, values, nullable }: Attribute): string =>
  (values?.map((value) => JSON.stringify(value)).join(" | ") ?? scalars[kind] ?? "unknown") +
  (nullable ? " | null" : "");

function printRecord(types: Types, type: string, selection: Selection, taken: number, indent: string): string {
  const includes = Object.entries(selection.include ?? {});
  const members = [`type: "${type}"`, "id: string"];
  for (const name of selection.fields) {
    const mark = policyOf(type).hidden?.includes(name) ? "?" : "";
    members.push(`${name}${mark}: ${printValue(typeIn(types, type).attributes[name] as Attribute)}`);
  }
  for (const [name, include] of includes.filter(([, { count }]) => count !== "only")) {
    const link = linkIn(types, type, name);
    const ending = link.many ? "[]" : link.required && !isGuarded(link.type) ? "" : " | null";
    const around = indent.length + name.length + ending.length + 4;
    members.push(`${name}: ${printRecord(types, link.type, include, around, `${indent}  `)}${ending}`);
  }
  const counts = includes.flatMap(([name, { count }]) => (count ? [`${name}: number`] : []));
  if (counts.length > 0) members.push(`_count: { ${counts.join("; ")} }`);
  const flat = `{ ${members.join("; ")} }`;
  if (taken + flat.length < COLUMNS) return flat;
  return `{\n${members.map((member) => `${indent}  ${member};\n`).join("")}${indent}}`;
}

/** The type that the compiler infers for `data`. No compiler runs in the browser, so a test holds the two equal. */
export const printResultType = (types: Types, query: Query): string =>
  `type Data = ${printRecord(types, query.type, query, COLUMNS, "")}[];`;
