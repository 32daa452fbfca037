import { type Identity, identities } from "../policies.ts";
import { argumentOf } from "../query/arguments.ts";
import type { Query, Types } from "../query/model.ts";

/** About what a panel shows without scrolling. */
export const COLUMNS = 62;

function printFlat(value: unknown): string {
  if (value instanceof Date) return `new Date("${value.toISOString().replace("T00:00:00.000Z", "")}")`;
  if (Array.isArray(value)) return `[${value.map(printFlat).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const members = Object.entries(value).map(([name, member]) => `${name}: ${printFlat(member)}`);
  return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
}

/** A value as TypeScript: on one line if that fits after `taken` columns, and else with a line for each member. */
function print(value: unknown, taken: number, indent = ""): string {
  const flat = printFlat(value);
  if (taken + flat.length < COLUMNS || !/^[[{]./.test(flat) || flat.length === 2) return flat;
  const lines = Object.entries(value as object).map(([name, member]) => {
    const start = Array.isArray(value) ? `${indent}  ` : `${indent}  ${name}: `;
    return `${start}${print(member, start.length, `${indent}  `)},\n`;
  });
  return `${flat[0]}\n${lines.join("")}${indent}${flat.at(-1)}`;
}

/** What has to stand before a call, in a file beside the playground's `api.ts`. */
export function printSetup(identity: Identity, origin: string): string {
  const { subject } = identities[identity];
  const imports = 'import { createClient } from "elysia-jsonapi/client";\nimport type { ShopApi } from "./api.ts";\n\n';
  const start = `const client = createClient<ShopApi>("${origin}/api"`;
  if (!subject) return `${imports}${start});`;
  return `${imports}const { access_token } = await fetch("${origin}/demo/token", {
  method: "POST",
  body: JSON.stringify({ sub: "${subject}" }),
}).then((response) => response.json());

${start}, {
  headers: { authorization: \`Bearer \${access_token}\` },
});`;
}

export const printList = (types: Types, query: Query): string =>
  `const { data, meta } = await client.${query.type}.list(${print(argumentOf(types, query), COLUMNS)});`;

export function printWrite(type: string, method: string, id?: string, data?: object): string {
  const start = `await client.${type}.${method}(${id === undefined ? "" : JSON.stringify(id)}`;
  return `${start}${id !== undefined && data ? ", " : ""}${data ? print(data, start.length + 3) : ""});`;
}
