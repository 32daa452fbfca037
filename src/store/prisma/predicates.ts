/** That a column has a value, or with `negated` that it has not. */
export interface ColumnTest {
  readonly column: string;
  readonly value: string | number | boolean | null;
  readonly negated: boolean;
}

const CAST = /::(?:"[^"]*"|[a-z_][\w$]*)(?:\.(?:"[^"]*"|[\w$]+))?(?: varying)?/;
const TOKEN = new RegExp(
  `'(?:[^']|'')*'|"(?:[^"]|"")*"|\`[^\`]*\`|${CAST.source}|-?\\d+(?![\\w.])|[\\w$]+|<>|!=|==|\\S`,
  "gi",
);

const unquoted = (token: string): string =>
  /^["'`]/.test(token) ? token.slice(1, -1).replaceAll(token.charAt(0).repeat(2), token.charAt(0)) : token;

function valueIn(token: string): ColumnTest["value"] | undefined {
  if (token.startsWith("'")) return unquoted(token);
  if (/^(true|false)$/i.test(token)) return token.toLowerCase() === "true";
  return /^-?\d+$/.test(token) ? Number(token) : undefined;
}

function testIn(tokens: readonly string[]): ColumnTest | undefined {
  const [first = "", second = "", third = ""] = tokens;
  const isName = (token: string): boolean => /^["`a-z_]/i.test(token) && valueIn(token) === undefined;
  if (/^not$/i.test(first))
    return tokens.length === 2 && isName(second)
      ? { column: unquoted(second), value: false, negated: false }
      : undefined;
  if (!isName(first)) return undefined;
  const column = unquoted(first);
  const rest = tokens.slice(1).join(" ").toUpperCase();
  if (rest === "" || rest === "IS TRUE" || rest === "IS FALSE")
    return { column, value: rest !== "IS FALSE", negated: false };
  if (/^IS (NOT )?NULL$/.test(rest)) return { column, value: null, negated: tokens.length === 4 };
  const value = tokens.length === 3 && /^(==?|<>|!=)$/.test(second) ? valueIn(third) : undefined;
  return value === undefined ? undefined : { column, value, negated: !second.startsWith("=") };
}

/** The condition of a partial index, as a database prints it, if it is no more than some such tests that all hold. */
export function readPredicate(sql: string): ColumnTest[] | undefined {
  const all = (sql.match(TOKEN) ?? []).filter((token) => !token.startsWith("::"));
  // Without their parentheses, these would read as something else.
  if (all.some((token, at) => /^not$/i.test(token) && all[at + 1] === "(")) return undefined;
  const groups: string[][] = [[]];
  for (const token of all.filter((each) => each !== "(" && each !== ")")) {
    if (/^and$/i.test(token)) groups.push([]);
    else groups.at(-1)?.push(token);
  }
  const tests = groups.map(testIn);
  return tests.includes(undefined) ? undefined : (tests as ColumnTest[]);
}

/** What follows the `WHERE` of SQLite's `CREATE INDEX`. */
export const predicateIn = (statement: string): string | undefined =>
  /^(?:'[^']*'|"[^"]*"|[^'"])*?\)\s*WHERE\b(.*)$/is.exec(statement)?.[1];
