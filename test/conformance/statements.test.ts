import { describe, expect, test } from "bun:test";
import { openBlog } from "../support/blog.ts";
import { SLOW, sharedFile } from "../support/shared.ts";
import { atomicStatements } from "./atomic-statements.ts";
import { cursorStatements } from "./cursor-statements.ts";
import { documentStatements } from "./document-statements.ts";
import { fetchingStatements } from "./fetching-statements.ts";
import { writingStatements } from "./writing-statements.ts";

const base = { ...documentStatements, ...fetchingStatements, ...writingStatements };

describe.each([
  ["JSON:API 1.1", base],
  ["the atomic extension", atomicStatements],
  ["the cursor profile", cursorStatements],
])("%s", (_, accounts) => {
  for (const [ids, account] of Object.entries(accounts)) {
    if (typeof account === "function") test(ids, async () => void (await account(await openBlog("memory"))), SLOW);
  }
});

const path = sharedFile("jsonapi/normative-statements-1.1.json");

test.skipIf(!path)("every MUST of JSON:API 1.1 has one check, or one reason why it cannot apply", async () => {
  const { included } = await Bun.file(path as string).json();
  // Some statements that say MUST are filed under a weaker level, and some ids occur twice.
  const musts = included.filter(({ attributes }) => `${attributes.level} ${attributes.description}`.includes("MUST"));
  const ids = new Set<string>(musts.map(({ id }) => id));
  expect(
    Object.keys(base)
      .flatMap((key) => key.split(" "))
      .sort(),
  ).toEqual([...ids].sort());
});
