import { createInterface } from "node:readline/promises";
import type { Layout } from "./layout.ts";
import { doubtsIn, pairLayouts } from "./pairing.ts";

/** Asks of each removal whether it was a rename. Returns the renames, the given ones too. */
export async function askForRenames(before: Layout, after: Layout, given: readonly string[]): Promise<string[]> {
  const [renames, asked] = [[...given], new Set<string>()];
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  terminal.on("SIGINT", () => process.exit(130));
  // An answer may settle other doubts, or raise some about the fields of a renamed resource.
  const next = (): string | undefined =>
    doubtsIn(pairLayouts(before, after, renames))
      .flatMap(({ from, choices }) => choices.map((to) => `${from}=${to}`))
      .find((flag) => !asked.has(flag));
  try {
    for (let flag = next(); flag; flag = next()) {
      const answer = await terminal.question(`Was ${flag.replace("=", " renamed to ")}? (y/n) `);
      if (/^\s*(y|yes|n|no)\s*$/i.test(answer)) asked.add(flag);
      if (/^\s*(y|yes)\s*$/i.test(answer)) renames.push(flag);
    }
  } finally {
    terminal.close();
  }
  return renames;
}
