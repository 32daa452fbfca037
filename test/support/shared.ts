import { existsSync } from "node:fs";
import { resolve } from "node:path";

export const projectRoot = resolve(import.meta.dir, "../..");

const folder = resolve(projectRoot, process.env.SHARED_DIR ?? "../shared");

/** The path of a data file that is not part of the project, or `undefined`, with a printed reason, if it is absent. */
export function sharedFile(path: string): string | undefined {
  if (existsSync(`${folder}/${path}`)) return `${folder}/${path}`;
  console.log(`Skipping what needs ${path}: it is not in ${folder}. Set SHARED_DIR; see CONTRIBUTING.md.`);
  return undefined;
}

/** The time limit for a test that may take over a second. Plain `bun test` allows five, and has no setting for it. */
export const SLOW = 180_000;
