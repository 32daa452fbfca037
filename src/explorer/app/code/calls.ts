import { argumentOf, methodOf } from "../query/arguments.ts";
import type { Query, Types } from "../query/model.ts";

/** About what a panel shows without scrolling. */
export const COLUMNS = 62;

const isIdentifier = (name: string): boolean => /^[a-z_$][\w$]*$/i.test(name);

export const printKey = (name: string): string => (isIdentifier(name) ? name : JSON.stringify(name));

const member = (name: string): string => (isIdentifier(name) ? `.${name}` : `[${JSON.stringify(name)}]`);

function printFlat(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (value instanceof File) return `Bun.file(${JSON.stringify(value.name)})`;
  if (value instanceof Date) return `new Date("${value.toISOString().replace("T00:00:00.000Z", "")}")`;
  if (Array.isArray(value)) return `[${value.map(printFlat).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const members = Object.entries(value).map(([name, each]) => `${printKey(name)}: ${printFlat(each)}`);
  return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
}

/** A value as TypeScript: on one line if that fits after `taken` columns, and else with a line for each member. */
export function print(value: unknown, taken = 0, indent = ""): string {
  const flat = printFlat(value);
  if (taken + flat.length < COLUMNS || !/^[[{]./.test(flat) || flat.length === 2) return flat;
  const lines = Object.entries(value as object).map(([name, each]) => {
    const start = Array.isArray(value) ? `${indent}  ` : `${indent}  ${printKey(name)}: `;
    return `${start}${print(each, start.length, `${indent}  `)},\n`;
  });
  return `${flat[0]}\n${lines.join("")}${indent}${flat.at(-1)}`;
}

/** What has to stand before a call, in a file beside the one that exports `api`. The values of headers are left out. */
export function printSetup(url: string, headers: string[], live = false): string {
  const [create, entry] = live ? ["createLiveClient", "live"] : ["createClient", "client"];
  const options =
    headers.length > 0
      ? `, ${print({ headers: Object.fromEntries(headers.map((name) => [name, "…"])) }, COLUMNS)}`
      : "";
  return `import { ${create} } from "elysia-jsonapi/${entry}";
import type { api } from "./api.ts";

const client = ${create}<typeof api>(${JSON.stringify(url)}${options});`;
}

export function printRead(types: Types, query: Query, live = false): string {
  const [endpoint, argument] = [`client${member(query.type)}`, print(argumentOf(types, query), COLUMNS)];
  const [watch, result] = query.summary ? ["watchAggregate", "data"] : ["watch", "{ data }"];
  return live
    ? `const changes = ${endpoint}.${watch}(${argument});\nfor await (const ${result} of changes) console.log(data);`
    : `const ${query.summary ? "data" : "{ data, meta }"} = await ${endpoint}.${methodOf(query)}(${argument});`;
}

export function printCall(type: string, method: string, given: unknown[]): string {
  const start = `await client${member(type)}${member(method)}(`;
  return `${start}${given.map((each, at) => print(each, at < 2 ? start.length + 6 * at : 0)).join(", ")});`;
}
