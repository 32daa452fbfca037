export interface Declared {
  readonly isView: boolean;
  /** The lines of its body, with comments removed and strings emptied. */
  readonly lines: readonly string[];
}

const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?\*\//g;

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
