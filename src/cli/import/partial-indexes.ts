import { type ColumnTest, readPredicate } from "../../store/prisma/predicates.ts";
import { type PrismaField, type PrismaIndex, storedName } from "./datamodel.ts";

// Prisma's parser does not say that an index has a `where`, so that is read from the schema's text.

/** An index with a `where`, as it is written. */
export interface Written {
  readonly model: string;
  readonly type: string;
  readonly fields: string;
  readonly name?: string;
  readonly where: string;
}

const STRING = /"(?:[^"\\\n]|\\.)*"/.source;
const WHERE = new RegExp(
  `^(?:${STRING}|[^"])*?\\bwhere\\s*:\\s*(raw\\(\\s*${STRING}\\s*\\)|\\{(?:${STRING}|\\{(?:${STRING}|[^{}"])*\\}|[^{}"])*\\})`,
);

export function partialIndexesIn(text: string): Written[] {
  const found: Written[] = [];
  let model = "";
  for (const line of text.split("\n").filter((each) => !/^\s*\/\//.test(each))) {
    model = /^\s*model\s+([^\s{]+)/.exec(line)?.[1] ?? model;
    const where = WHERE.exec(line)?.[1];
    if (!where) continue;
    const list = /^\s*@@(?:unique|index).*?\[([^\]]*)\]/.exec(line)?.[1] ?? line.trim().split(/\s/)[0] ?? "";
    const name = new RegExp(`@(?:unique|index)\\(.*\\bmap\\s*:\\s*(${STRING})`).exec(line)?.[1];
    const fields = list.replace(/\([^)]*\)+|\s/g, "");
    found.push({
      model,
      type: /^\s*@@index/.test(line) ? "normal" : "unique",
      fields,
      name: name && JSON.parse(name),
      where,
    });
  }
  return found;
}

/** Tests of columns as tests of fields. There are none if a column is unknown. */
export function conditionsOf(
  tests: readonly ColumnTest[] | undefined,
  fields: readonly PrismaField[],
): PrismaIndex["where"] {
  const conditions = tests?.map(({ column, value, negated }) => {
    const field = fields.find((each) => storedName(each).toLowerCase() === column.toLowerCase());
    return field && { field, value: field.type === "Boolean" && value !== null ? Boolean(value) : value, negated };
  });
  return conditions?.every((each) => each !== undefined) ? conditions : "unknown";
}

export function readWhere(where: string, fields: readonly PrismaField[]): PrismaIndex["where"] {
  if (where.startsWith("raw")) return conditionsOf(readPredicate(JSON.parse(where.slice("raw(".length, -1))), fields);
  try {
    const given = JSON.parse(
      where.replace(new RegExp(`${STRING}|(\\w+)(?=\\s*:)`, "g"), (whole, key) => (key ? `"${key}"` : whole)),
    );
    const tests = Object.entries<ColumnTest["value"] | { not: ColumnTest["value"] }>(given).map(([name, test]) => ({
      column: storedName(fields.find((field) => field.name === name) ?? { name }),
      ...(typeof test === "object" && test ? { value: test.not, negated: true } : { value: test, negated: false }),
    }));
    return conditionsOf(tests, fields);
  } catch {
    return "unknown";
  }
}
