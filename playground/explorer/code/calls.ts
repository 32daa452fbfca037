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
export function printSetup(identity: Identity, origin: string, live = false): string {
  const { subject } = identities[identity];
  const [create, entry] = live ? ["createLiveClient", "live"] : ["createClient", "client"];
  const imports = `import { ${create} } from "elysia-jsonapi/${entry}";\nimport type { ShopApi } from "./api.ts";\n\n`;
  const start = `const client = ${create}<ShopApi>("${origin}/api"`;
  if (!subject) return `${imports}${start});`;
  return `${imports}const { access_token } = await fetch("${origin}/demo/token", {
  method: "POST",
  body: JSON.stringify({ sub: "${subject}" }),
}).then((response) => response.json());

${start}, {
  headers: { authorization: \`Bearer \${access_token}\` },
});`;
}

export function printList(types: Types, query: Query, live = false): string {
  const argument = print(argumentOf(types, query), COLUMNS);
  return live
    ? `const changes = client.${query.type}.watch(${argument});\nfor await (const { data } of changes) console.log(data);`
    : `const { data, meta } = await client.${query.type}.list(${argument});`;
}

export function printWrite(type: string, method: string, id?: string, data?: object, ifMatch?: number): string {
  const start = `await client.${type}.${method}(${id === undefined ? "" : JSON.stringify(id)}`;
  const end = ifMatch === undefined ? ");" : `, { ifMatch: ${ifMatch} });`;
  return `${start}${id !== undefined && data ? ", " : ""}${data ? print(data, start.length + 3) : ""}${end}`;
}
