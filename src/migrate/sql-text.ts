/** The databases whose tables are made and changed here. */
export type Migratable = "sqlite" | "postgresql";

const COMMENT = String.raw`--.*|/\*[\s\S]*?(?:\*/|$)`;
const QUOTED = `(?:'[^']*')+|(?:"[^"]*")+`;
const REST = String.raw`[\w$\P{ASCII}]+|\S`;

const tokens: Readonly<Record<Migratable, RegExp>> = {
  sqlite: new RegExp([COMMENT, QUOTED, "(?:`[^`]*`)+", String.raw`\[[^\]]*\]`, REST].join("|"), "gu"),
  postgresql: new RegExp(
    [
      // PostgreSQL's comments nest.
      String.raw`/\*(?:(?!/\*|\*/)[\s\S]|/\*[\s\S]*?\*/)*\*/`,
      COMMENT,
      String.raw`[Ee]'(?:[^'\\]|\\[\s\S]|'')*'`,
      QUOTED,
      String.raw`(\$(?!\d)[\w\P{ASCII}]*\$)[\s\S]*?\1`,
      REST,
    ].join("|"),
    "gu",
  ),
};

/** The words, names, strings and signs of some SQL, without its comments. */
export const tokensOf = (sql: string, provider: Migratable): RegExpExecArray[] =>
  [...sql.matchAll(tokens[provider])].filter(([text]) => !/^(--|\/\*)/.test(text));

export function unquoted(token: string): string {
  const [quote = ""] = token;
  return /["'`[]/.test(quote) ? token.slice(1, -1).replaceAll(quote + quote, quote) : token;
}

export const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const textLiteral = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** A name as `identifier` writes it, for use in a pattern. */
export const NAME = '(?:"[^"]*")+';

export interface Statement {
  /** Without the comments before it, and without its semicolon. */
  readonly sql: string;
  /** Where it starts in its script. */
  readonly index: number;
}

/** Whether a semicolon after these words belongs to the body of a trigger or a function. */
function isInBody(words: readonly string[], provider: Migratable): boolean {
  if (words[0] !== "CREATE") return false;
  const hasBody =
    provider === "sqlite"
      ? words[/^TEMP/.test(words[1] ?? "") ? 2 : 1] === "TRIGGER"
      : words.some((word, at) => word === "ATOMIC" && words[at - 1] === "BEGIN");
  return hasBody && !/^(;|ATOMIC) END$/.test(words.slice(-2).join(" "));
}

export function statementsOf(script: string, provider: Migratable): Statement[] {
  const statements: Statement[] = [];
  let [words, depth, start, end]: [string[], number, number, number] = [[], 0, 0, 0];
  function close(): void {
    if (words.length > 0) statements.push({ sql: script.slice(start, end), index: start });
    [words, depth] = [[], 0];
  }
  for (const { 0: text, index } of tokensOf(script, provider)) {
    if (text === ";" && depth <= 0 && !isInBody(words, provider)) {
      close();
      continue;
    }
    if (words.length === 0) start = index;
    end = index + text.length;
    words.push(text.toUpperCase());
    depth += text === "(" ? 1 : text === ")" ? -1 : 0;
  }
  close();
  return statements;
}

/** The parts of a list, split at the commas outside parentheses and quotes. */
export function itemsOf(list: string, provider: Migratable): string[] {
  const items: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: text, index } of tokensOf(list, provider)) {
    depth += /^[([]$/.test(text) ? 1 : /^[)\]]$/.test(text) ? -1 : 0;
    if (text !== "," || depth > 0) continue;
    items.push(list.slice(start, index).trim());
    start = index + 1;
  }
  return [...items, list.slice(start).trim()];
}
