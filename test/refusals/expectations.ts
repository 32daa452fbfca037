import { expect } from "bun:test";
import type { Cabinet, Write } from "./cabinet.ts";

interface Refusal {
  /** The status and the code. */
  answer: string;
  /** The end of the error's pointer. */
  pointer?: string;
  /** The database's own text, which the log has and the caller lacks. Without it, nothing is logged. */
  logs?: RegExp;
}

/** Checks that a write is refused alike on every route, with and without rules and hooks, and that it changes nothing. */
export async function expectRefused(site: Cabinet, write: Write, { answer, pointer, logs }: Refusal) {
  const stored = async () => [await site.notes(), await site.outside.folder.findMany({ orderBy: { id: "asc" } })];
  const before = await stored();
  site.logged.length = 0;
  const answers = await site.everyWay(write);
  expect(answers.map(({ status, error }) => `${status} ${error?.code}`)).toEqual(answers.map(() => answer));
  expect(await stored()).toEqual(before);
  expect(site.logged.map(String)).toEqual(logs ? answers.map(() => expect.stringMatching(logs)) : []);
  for (const { body, error } of answers) {
    if (logs) expect(JSON.stringify(body)).not.toMatch(logs);
    if (pointer) expect(error.source.pointer).toEndWith(pointer);
  }
  return answers;
}
