import { expect } from "bun:test";
import type { openBlog } from "../support/blog.ts";

export type Blog = Awaited<ReturnType<typeof openBlog>>;

/** A check that gets a fresh blog in memory, or the reason why a statement cannot apply to this server. */
export type Account = ((blog: Blog) => unknown) | string;

/** Accounts by statement id. A key may name several ids, separated by spaces, that one account covers. */
export type Accounts = Record<string, Account>;

export const CLIENT_DUTY = "A duty of clients.";
export const NEVER_DEFERRED = "Every write is finished before it is answered, so 202 is never used.";
export const NEVER_META_ALONE = "A write is never answered with meta alone.";

/** Expects a request such as `"GET /users"` to have this status and, if that is an error, to change nothing. */
export async function expectStatus(blog: Blog, status: number, line: string, body?, headers?) {
  const [method, path] = line.split(" ") as [string, string];
  const before = await blog.snapshot();
  const answer = await blog.request(method, path, body, headers);
  expect(answer.status, `${line} ${answer.error?.detail ?? ""}`).toBe(status);
  if (status >= 400) expect(await blog.snapshot()).toEqual(before);
  return answer;
}

export const keysOf = (resources) => resources.map(({ type, id }) => `${type} ${id}`).sort();
