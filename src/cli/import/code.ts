/** TypeScript that is printed as it is. Everything else is printed as a literal, so a name cannot become code. */
export class Code {
  constructor(readonly text: string) {}
}

/** An option that is `undefined` is not printed. */
export type Options = Record<string, unknown>;

/** Characters that end a line, steer a terminal, or make an editor show other code than there is. */
const UNSEEN = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Text that stays on its line, in a comment, a string or a terminal. */
export const visible = (text: string): string =>
  text.replace(UNSEEN, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** The `name: value` pairs of an object literal. */
export const members = (options: Options): string[] =>
  Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${/^[a-z]\w*$/i.test(name) ? name : literal(name)}: ${literal(value)}`);

export function literal(value: unknown): string {
  if (value instanceof Code) return value.text;
  if (typeof value === "bigint") return `${value}n`;
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value === "object" && value !== null) return `{ ${members(value as Options).join(", ")} }`;
  return visible(JSON.stringify(value));
}

/** A call, without its options if there are none. */
export function call(callee: string, args: readonly unknown[], options: Options = {}): Code {
  return new Code(`${callee}(${[...args, ...(members(options).length > 0 ? [options] : [])].map(literal).join(", ")})`);
}

/** The value, unless it is the default. */
export const unless = <T>(value: T, usual: T): T | undefined => (value === usual ? undefined : value);
