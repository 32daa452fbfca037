import { tokensOf, unquoted } from "../sql-text.ts";

// SQLite tells of checks, collations and the like only in the text of a `CREATE` statement.

/** All that may be a name in a statement, in lower case. With `quotedOnly`, just what is in double quotes. */
export const namesIn = (sql: string, quotedOnly = false): string[] =>
  tokensOf(sql, "sqlite")
    .filter(([text]) => (quotedOnly ? text.startsWith('"') : !text.startsWith("'")))
    .map(([text]) => unquoted(text).toLowerCase());

/** The columns and constraints of a table, each as its words. What is in parentheses is one word. */
function definitionsOf(sql: string): string[][] {
  const definitions: string[][] = [[]];
  let [depth, start] = [0, 0];
  for (const { 0: text, index } of tokensOf(sql, "sqlite")) {
    const words = definitions.at(-1) as string[];
    if (text === "(") {
      if (++depth === 2) start = index;
    } else if (text === ")") {
      if (--depth === 1) words.push(sql.slice(start, index + 1).replace(/\s+/g, " "));
    } else if (depth === 1 && text === ",") definitions.push([]);
    else if (depth === 1) words.push(text);
  }
  return definitions;
}

/** How many words a clause has, by those that it starts with. Prisma writes none of them. */
const CLAUSES: readonly [start: RegExp, length: number][] = [
  [/^(CHECK \(|AS \(|COLLATE (?!BINARY\b))/i, 2],
  [/^(ON CONFLICT |DEFERRABLE INITIALLY DEFERRED)/i, 3],
];

/** The clauses of a `CREATE TABLE` that a Prisma schema cannot express, each with the column that it follows. */
export function handWrittenClauses(sql: string): { text: string; column?: string }[] {
  return definitionsOf(sql).flatMap((words) => {
    const [first = ""] = words;
    const column = /^(CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN)$/i.test(first) ? undefined : unquoted(first);
    return words.flatMap((word, at) => {
      const length =
        /^\w+$/.test(word) && CLAUSES.find(([start]) => start.test(words.slice(at, at + 3).join(" ")))?.[1];
      if (!length) return [];
      const from = /^CONSTRAINT$/i.test(words[at - 2] ?? "") ? at - 2 : at;
      return [{ text: words.slice(from, at + length).join(" "), column }];
    });
  });
}
