import { base, settings } from "./page.ts";

// What the person has typed stays in this tab. It is never in the address, and goes to the API alone.
const KEY = `explorer ${base}${settings.prefix}`;

export const typedHeaders = (): string => sessionStorage.getItem(KEY) ?? "";

/** Each line is `Name: value`, or else a bearer token. It throws for what a header cannot hold. */
export function parseHeaders(text: string): Record<string, string> {
  const lines = text.split("\n").flatMap((line) => line.trim() || []);
  const pairs = lines.map((line): [string, string] => {
    const [, name, value] = /^([\w-]+):\s+(.*)$/.exec(line) ?? [];
    return name ? [name, value as string] : ["authorization", /^\w+ /.test(line) ? line : `Bearer ${line}`];
  });
  return Object.fromEntries(new Headers(pairs));
}

/** The page starts afresh, so that nothing of the last person's is left on it. */
export function saveHeaders(text: string): void {
  parseHeaders(text);
  sessionStorage.setItem(KEY, text.trim());
  location.reload();
}

const demoHeaders = new Map<string, Record<string, string>>();

export const forgetDemoHeaders = (): void => demoHeaders.clear();

/** The headers of one of the server's `identities`, or else the person's own. */
export async function headersOf(identity: string): Promise<Record<string, string>> {
  const at = settings.identities.indexOf(identity);
  if (at < 0) return parseHeaders(typedHeaders());
  if (!demoHeaders.has(identity)) {
    const response = await fetch(`${base}${settings.own}/identities/${at}`, { method: "POST" });
    if (!response.ok) throw new Error(`Signing in as ${identity} got a ${response.status}.`);
    demoHeaders.set(identity, await response.json());
  }
  return demoHeaders.get(identity) as Record<string, string>;
}
