import { Code, call, literal, members, type Options, visible } from "./code.ts";
import { type Note, noteText, type PrismaEnum, storedName } from "./datamodel.ts";
import { IMPORTED } from "./mark.ts";
import { constantName } from "./names.ts";
import type { Plan, PlannedResource, Step } from "./plan.ts";
import { ANY_JSON } from "./values.ts";

const WIDTH = 120;

const broken = (items: readonly string[], indent: string): string =>
  `\n${items.map((item) => `${indent}  ${item},\n`).join("")}${indent}`;

/** A call on one line if that fits, or else with a line for each option. */
function fitted(indent: string, callee: string, args: readonly unknown[], options: Options = {}): string {
  const line = indent + call(callee, args, options).text;
  if (line.length < WIDTH || members(options).length === 0) return line;
  return indent + call(callee, [...args, new Code(`{${broken(members(options), indent)}}`)]).text;
}

function list(start: string, items: readonly string[], end: string): string {
  const line = `${start}${items.join(", ")}${end}`;
  return line.length <= WIDTH ? line : `${start}${broken(items, "")}${end}`;
}

const noteLines = (notes: readonly Note[]): string[] => notes.map((note) => `// Note: ${visible(noteText(note))}`);

function printEnum(constant: Code, { values, documentation }: PrismaEnum): string {
  const start = `const ${constant.text} = t.Enum`;
  const names = values.map(({ name }) => name);
  const isMapped = values.some((value) => storedName(value) !== value.name);
  const stored = Object.fromEntries(values.map((value) => [value.name, storedName(value)]));
  if (documentation) return `${fitted("", start, [isMapped ? stored : names], { description: documentation })};`;
  return isMapped ? `${fitted("", start, [], stored)};` : list(`${start}([`, names.map(literal), "]);");
}

const printStep = ({ method, args, options, comment }: Step): string[] => [
  ...(comment ? [`  // The ${method}: ${visible(comment.replaceAll("\n", " "))}`] : []),
  fitted("  ", `.${method}`, args, options),
];

function printResource({ type, options, steps }: PlannedResource, constant: string): string {
  const head = fitted("", `const ${constant} = resource`, [type], options);
  return `${[head, ...steps.flatMap(printStep)].join("\n")};`;
}

/** The text of the file of resources. `source` is the path that it was imported from. */
export function printResources({ enums, resources, notes }: Plan, source: string): string {
  const types = resources.map(({ type }) => type);
  const constants = types.map((type) => constantName(type, types));
  const schemas = resources.flatMap(({ steps }) =>
    steps.flatMap(({ args }) => args.filter((arg) => arg instanceof Code)),
  );
  const usesJson = schemas.some(({ text }) => text.split(/[()]/).includes(ANY_JSON.text));
  const anyJson = `const ${ANY_JSON.text} = t.Union([t.Json(), t.Array(t.Unknown()), t.String(), t.Number(), t.Boolean()]);`;
  const sections = [
    [`// Imported from ${visible(source)}, and yours to edit.`, IMPORTED],
    [`import { resource, schema${schemas.length > 0 ? ", t" : ""} } from "elysia-jsonapi";`],
    noteLines(notes.filter((note) => !resources.some(({ model }) => model === note.model))),
    [...enums.map(([constant, declared]) => printEnum(constant, declared)), ...(usesJson ? [anyJson] : [])],
    ...resources.map((resource, at) => [
      ...noteLines(notes.filter(({ model }) => model === resource.model)),
      printResource(resource, constants[at] as string),
    ]),
    [list("export const resources = schema(", constants, ");")],
  ];
  return `${sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n")}\n`;
}
