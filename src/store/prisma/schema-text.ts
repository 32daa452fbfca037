export interface Declared {
  readonly isView: boolean;
  /** The lines of its body, with comments removed and strings emptied. */
  readonly lines: readonly string[];
}

const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?\*\//g;

/** What a Prisma schema says of the foreign keys in its database. */
export interface Relations {
  /** With `relationMode = "prisma"`, the database has no keys. */
  readonly areEmulated: boolean;
  /** Whether any model has a key to another. */
  readonly areDeclared: boolean;
  /** Whether it was printed from the resources, and so has a key for each of their relationships. */
  readonly arePrinted: boolean;
  readonly provider?: string;
}

/** Reads them from the text of a valid Prisma schema. */
export function relationsIn(text: string): Relations {
  // Only a string of one word is kept, so that no other can pass for syntax.
  const bare = text.replace(STRING_OR_COMMENT, (match) => (/^"\w+"$/.test(match) ? match : ""));
  const datasource = /^\s*datasource\s+\S+\s*\{([^}]*)\}/m.exec(bare)?.[1] ?? "";
  return {
    areEmulated: /\b(relationMode|referentialIntegrity)\s*=\s*"prisma"/.test(datasource),
    areDeclared: /@relation\s*\([^)]*\bfields\s*:/.test(bare),
    arePrinted: text.startsWith("// Printed by elysia-jsonapi."),
    provider: /\bprovider\s*=\s*"(\w+)"/.exec(datasource)?.[1],
  };
}

/** The models and views in the text of a valid Prisma schema, by name. */
export function declaredIn(text: string): Map<string, Declared> {
  const bare = text.replace(STRING_OR_COMMENT, (match) => (match.startsWith('"') ? '""' : ""));
  return new Map(
    [...bare.matchAll(/^\s*(model|view)\s+([^\s{]+)\s*\{([^}]*)\}/gm)].map(([, keyword, name = "", body = ""]) => [
      name,
      { isView: keyword === "view", lines: body.split("\n") },
    ]),
  );
}
