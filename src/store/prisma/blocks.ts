/** A field of a Prisma model. */
export interface Line {
  readonly name: string;
  readonly type: string;
  readonly attributes: readonly (string | false | undefined)[];
  readonly comments?: readonly (string | undefined)[];
}

/** A Prisma model. */
export interface Block {
  readonly name: string;
  readonly lines: readonly Line[];
  readonly footer: readonly string[];
  readonly comment?: string;
}

/** Prisma's strings are JSON's. */
export const stringLiteral = (text: string): string => JSON.stringify(text);

/** Gives out identifiers that are distinct from each other and from some reserved ones. */
export class Names {
  private readonly taken: Set<string>;
  private readonly given = new Map<unknown, string>();

  constructor(reserved: readonly string[]) {
    this.taken = new Set(reserved.map((name) => name.toLowerCase()));
  }

  assign(owner: unknown, wanted: string): string {
    let name = wanted;
    while (this.taken.has(name.toLowerCase())) name += "_";
    this.taken.add(name.toLowerCase());
    this.given.set(owner, name);
    return name;
  }

  of(owner: unknown): string {
    return this.given.get(owner) as string;
  }
}

/** Every line of a description gets its own slashes. The generator copies it into a block comment, so it must not end one. */
const commentLines = (text: string | undefined, indent: string): string[] =>
  text
    ? text.split(/\r\n|[\n\r\u2028\u2029]/).map((line) => `${indent}/// ${line.replaceAll("*/", "* /")}`.trimEnd())
    : [];

/** Lays a model out as `prisma format` does. */
export function printBlock({ name, lines, footer, comment }: Block): string {
  const nameWidth = Math.max(...lines.map((line) => line.name.length));
  const typeWidth = Math.max(...lines.map((line) => line.type.length));
  return [
    ...commentLines(comment, ""),
    `model ${name} {`,
    ...lines.flatMap((line) => [
      ...(line.comments ?? []).flatMap((text) => commentLines(text, "  ")),
      `  ${line.name.padEnd(nameWidth)} ${line.type.padEnd(typeWidth)} ${line.attributes.filter(Boolean).join(" ")}`.trimEnd(),
    ]),
    ...(footer.length > 0 ? ["", ...footer.map((line) => `  ${line}`)] : []),
    "}\n",
  ].join("\n");
}
