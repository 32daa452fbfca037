import { afterEach, describe, expect, mock, spyOn, test } from "bun:test";
import { connect, failureOf, ids, withActions } from "./connect.ts";

const { clientWith, fetch, requests } = await connect(withActions);
const never = () => new Promise(() => {});

/** A client whose first requests get the given answers, and whose later ones reach the blog. */
function scripted(answers, options = {}) {
  const send = mock((url, init) => (answers.shift() ?? fetch)(url, init));
  return { client: clientWith({ ...options, fetch: send }), send };
}

const status = (code, headers?) => () => new Response(null, { status: code, headers });

afterEach(() => mock.restore());

describe("headers", () => {
  test("of a call are added to the client's, and win", async () => {
    const client = clientWith({ headers: { "x-one": "client", "x-two": "client" } });
    await client.post.get("1", { headers: new Headers({ "X-Two": "call" }) });
    expect(Object.fromEntries(requests.at(-1).headers)).toEqual({
      accept: "application/vnd.api+json",
      "x-one": "client",
      "x-two": "call",
    });
  });

  test("come from a function anew for each attempt", async () => {
    let count = 0;
    const headers = async () => ({ authorization: `Bearer ${++count}` });
    const { client, send } = scripted([status(503, { "retry-after": "0" })], { headers, retries: 1 });
    await client.post.list();
    await client.post.list();
    expect(send.mock.calls.map(([, init]) => init.headers.get("authorization"))).toEqual([
      "Bearer 1",
      "Bearer 2",
      "Bearer 3",
    ]);
  });

  test("that fail to come fail the call with their own error", async () => {
    const error = new Error("Signed out");
    expect(await failureOf(clientWith({ headers: () => Promise.reject(error), retries: 3 }).post.list())).toBe(error);
  });
});

describe("a signal", () => {
  test("that has aborted sends nothing", async () => {
    const { client, send } = scripted([]);
    expect(await failureOf(client.post.delete("1", { signal: AbortSignal.abort("Gone") }))).toBe("Gone");
    expect(send).not.toHaveBeenCalled();
  });

  test.each([undefined, 60_000])("ends a request with its reason, under the timeout %p", async (timeout) => {
    const controller = new AbortController();
    const { client, send } = scripted([() => void controller.abort("Left") ?? never()], { timeout, retries: 2 });
    expect(await failureOf(client.post.list({ signal: controller.signal }))).toBe("Left");
    expect(send.mock.calls.map(([, init]) => init.signal.aborted)).toEqual([true]);
  });

  test("ends the pause before a retry", async () => {
    const controller = new AbortController();
    const { client, send } = scripted([status(429, { "retry-after": "50" })], { retries: 1 });
    spyOn(globalThis, "setTimeout").mockImplementation((() => controller.abort("Left")) as never);
    expect(await failureOf(client.post.list({ signal: controller.signal }))).toBe("Left");
    expect(send).toHaveBeenCalledTimes(1);
  });
});

describe("a timeout", () => {
  test.each([
    ["a response", never],
    ["the end of a body", () => new Response(new ReadableStream())],
  ])("ends the wait for %s", async (_, answer) => {
    const error = await failureOf(scripted([answer], { timeout: 5 }).client.post.list());
    expect([error.name, error.status, error.code]).toEqual(["JsonApiError", 0, "timeout"]);
  });

  test("of a call replaces the client's", async () => {
    const { client } = scripted([never, (url, init) => Bun.sleep(10).then(() => fetch(url, init))], { timeout: 1 });
    expect((await failureOf(client.post.list({ timeout: 3 }))).message).toEndWith("in 3 ms.");
    expect(ids(await client.post.list({ timeout: 0 }))).toHaveLength(4);
  });
});

describe("retries", () => {
  /** Records the pauses that are asked for, and skips them. */
  function skipPauses() {
    const pauses: number[] = [];
    spyOn(globalThis, "setTimeout").mockImplementation(((resume, pause) => pauses.push(pause) && resume()) as never);
    return pauses;
  }

  test("are off by default", async () => {
    expect((await failureOf(scripted([status(503)]).client.post.list())).status).toBe(503);
  });

  test("follow a network error and each passing status, after growing pauses", async () => {
    const pauses = skipPauses();
    spyOn(Math, "random").mockReturnValue(0.5);
    const failures = [
      () => Promise.reject(new Error("Reset")),
      ...[408, 429, 502, 503, 504, 504].map((code) => status(code)),
    ];
    expect(ids(await scripted(failures).client.post.list({ retries: 7 }))).toHaveLength(4);
    expect(pauses).toEqual([150, 300, 600, 1200, 2400, 4800, 7500]);
  });

  test("follow a timeout, and end with the last error", async () => {
    skipPauses();
    const { client, send } = scripted([never, never, never], { retries: 1, timeout: 2 });
    expect((await failureOf(client.post.total())).code).toBe("timeout");
    expect(send).toHaveBeenCalledTimes(2);
  });

  test("wait as long as Retry-After says, in seconds or as a date", async () => {
    const pauses = skipPauses();
    spyOn(Date, "now").mockReturnValue(Date.UTC(2030, 0, 1));
    const answers = ["7", "Tue, 01 Jan 2030 00:00:20 GMT"].map((value) => status(429, { "retry-after": value }));
    await scripted(answers, { retries: 2 }).client.post.list();
    expect(pauses).toEqual([7000, 20_000]);
  });

  test("give up at once on a Retry-After of over a minute", async () => {
    const { client } = scripted([status(503, { "retry-after": "61" })], { retries: 2 });
    expect((await failureOf(client.post.list())).headers["retry-after"]).toBe("61");
  });

  test.each([400, 401, 404, 500])("do not follow %i", async (code) => {
    expect((await failureOf(scripted([status(code)], { retries: 2 }).client.post.list())).status).toBe(code);
  });

  test.each([
    ["create", ({ tag }) => tag.create({ id: "new" })],
    ["update", ({ tag }) => tag.update("bun", {})],
    ["delete", ({ tag }) => tag.delete("bun")],
    ["link", ({ tag }) => tag.link("bun", "posts", [])],
    ["an action by POST", ({ post }) => post.purge()],
    ["atomic", ({ atomic }) => atomic((tx) => [tx.tag.delete("bun")])],
  ])("never repeat %s", async (_, write) => {
    expect((await failureOf(write(scripted([status(503)], { retries: 2 }).client))).status).toBe(503);
  });
});

describe("a response without a body", () => {
  const tagged = async (url, init) => new Response((await fetch(url, init)).body, { headers: { etag: '"1"' } });
  const conditional = { headers: { "if-none-match": '"1"' } };

  test("is a success as 204", async () => {
    expect(await scripted([status(204)]).client.post.update("1", {})).toBeUndefined();
  });

  test("is asked for again, without the condition, as a 304", async () => {
    const { client } = scripted([tagged, status(304, { etag: '"1"' })]);
    await client.post.get("1");
    expect((await client.post.get("2", conditional)).title).toBe("Draft");
    expect(requests.at(-1).headers.has("if-none-match")).toBe(false);
  });
});
