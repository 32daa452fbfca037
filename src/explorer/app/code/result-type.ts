import {
  type Attribute,
  type Query,
  type Relationship,
  type Selection,
  type Summary,
  type Types,
  typeIn,
} from "../query/model.ts";
import { stepsOf } from "../query/paths.ts";
import { COLUMNS, printKey } from "./calls.ts";

const scalars: Partial<Record<Attribute["kind"], string>> = {
  string: "string",
  uuid: "string",
  decimal: "string",
  bytes: "string",
  array: "unknown[]",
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
  const { attributes, relationships } = typeIn(types, type);
  for (const name of selection.fields) {
    const attribute = attributes[name] as Attribute;
    members.push(`${printKey(name)}${attribute.mayBeHidden ? "?" : ""}: ${printValue(attribute)}`);
  }
  const loaded = includes.filter(([, { count }]) => count !== "only").map(([key]) => key.split(":")[0] as string);
  for (const name of new Set(loaded)) {
    const link = relationships[name] as Relationship;
    const ending = link.many ? "[]" : link.certain ? "" : " | null";
    const around = indent.length + name.length + ending.length + 4;
    const records = (link.types ?? [link.type]).map((target) => {
      const inner = selection.include?.[link.types ? `${name}:${target}` : name] ?? { fields: [] };
      return printRecord(types, target, inner, around, `${indent}  `);
    });
    members.push(`${printKey(name)}${link.mayBeHidden ? "?" : ""}: ${records.join(" | ")}${ending}`);
  }
  const counts = includes.flatMap(([name, { count }]) => (count ? [`${printKey(name)}: number`] : []));
  if (counts.length > 0) members.push(`_count: { ${counts.join("; ")} }`);
  const flat = `{ ${members.join("; ")} }`;
  if (taken + flat.length < COLUMNS) return flat;
  return `{\n${members.map((member) => `${indent}  ${member};\n`).join("")}${indent}}`;
}

function printGroup(types: Types, type: string, { by, period, measure }: Summary): string {
  const steps = stepsOf(types, type, by, "group") ?? [];
  const key = steps.at(-1)?.attribute;
  const nullable = steps.some(({ link, attribute }) =>
    link ? !link.certain : attribute?.nullable || attribute?.mayBeHidden,
  );
  const kind = period ? (period === "year" ? "integer" : "string") : (key?.kind ?? "string");
  const [name, field = ""] = measure.split(" ");
  const of = typeIn(types, type).attributes[field];
  const measured = name === "avg" && of?.kind === "bigint" ? "decimal" : of?.kind;
  const value = of
    ? printValue({ ...of, kind: measured ?? "number", nullable: of.nullable || of.mayBeHidden === true })
    : "number";
  return `{ group: ${printValue({ ...(key as Attribute), kind, nullable })}; value: ${value} }`;
}

/** The type that the compiler infers for `data`. No compiler runs in the browser, so a test holds the two equal. */
export const printResultType = (types: Types, query: Query): string =>
  `type Data = ${query.summary ? printGroup(types, query.type, query.summary) : printRecord(types, query.type, query, COLUMNS, "")}[];`;
