import { describe, expect, test } from "bun:test";
import { JsonApiError as ServerError } from "elysia-jsonapi";
import { attempt, JsonApiError } from "elysia-jsonapi/client";
import { connect, failureOf } from "./connect.ts";

const { client, clientWith } = await connect();
const answering = (body, init) => clientWith({ fetch: () => new Response(body, init) });

test("an error has its status, codes and messages by field", async () => {
  const error = await failureOf(client.post.create({ title: "", rating: "high" }));
  expect(error).toBeInstanceOf(JsonApiError);
  expect(error).toBeInstanceOf(ServerError);
  expect([error.name, error.status, error.code]).toEqual(["JsonApiError", 422, "invalid_value"]);
  expect(error.codes).toEqual(["invalid_value", "missing_field"]);
  expect(error.fields).toEqual({
    title: [expect.stringContaining('"title" is invalid')],
    rating: ['"rating" must be a number.'],
    author: ['"author" is required.'],
  });
  expect(error.message).toContain('"author" is required.');
});

test("a conflict and a missing related record name their fields", async () => {
  const taken = await failureOf(client.user.update("2", { email: "ada@example.com" }));
  expect([taken.status, taken.codes, Object.keys(taken.fields)]).toEqual([409, ["unique_violation"], ["email"]]);
  const missing = await failureOf(client.post.update("1", { tags: ["absent"] }));
  expect([missing.code, Object.keys(missing.fields)]).toEqual(["related_not_found", ["tags"]]);
});

test("an error has the response's headers", async () => {
  const error = await failureOf(client.note.delete("1"));
  expect([error.status, error.fields]).toEqual([405, {}]);
  expect(error.headers.allow).toContain("GET");
});

test("an error object without a status takes the response's", async () => {
  const error = await failureOf(answering('{"errors":[{"title":"Nope"}]}', { status: 403 }).post.list());
  expect([error.status, error.message]).toEqual([403, "Nope"]);
});

test.each([
  ["a proxy's error page", "<html><head><title>502 Bad Gateway</title></head><body>…", 502, ": 502 Bad Gateway"],
  ["a login page", "<!doctype html><title>Sign in</title>", 200, ": Sign in"],
  ["other JSON", '{"errors":["down"]}', 500, '{"errors":["down"]}'],
  ["JSON that is no document", "null", 200, "null"],
  ["a cut-off document", '{"data":[', 200, '{"data":['],
  ["an empty body", "", 200, "answered 200"],
  ["an empty failure", "", 504, "answered 504"],
])("%s is a clear error", async (_, body, status, excerpt) => {
  const error = await failureOf(answering(body, { status }).post.list());
  expect([error.name, error.status, error.code]).toEqual(["JsonApiError", status, "invalid_response"]);
  expect(error.message).toMatch(/^http:\/\/localhost\/posts.* not JSON:API/);
  expect(error.message).toContain(excerpt);
});

test("a failed connection has the status 0 and its cause", async () => {
  const cause = new TypeError("Connection reset");
  const error = await failureOf(clientWith({ fetch: () => Promise.reject(cause) }).post.list());
  expect([error.status, error.code, error.cause]).toEqual([0, "network_error", cause]);
  expect(error.message).toContain("Connection reset");
});

test.each([
  [() => client.article.list(), 'The API has no type "article".'],
  [() => client.post.shred("1"), 'post has no method "shred".'],
  [() => client.post.related("1", "title"), 'post has no relationship "title".'],
])("a name that the API lacks is a TypeError: %#", async (call, message) => {
  expect(await failureOf(call())).toEqual(new TypeError(message));
});

describe("attempt", () => {
  test("gives the value or the error", async () => {
    expect(await attempt(client.tag.get("sql"))).toEqual({ ok: true, data: { type: "tag", id: "sql", colour: null } });
    const { ok, data, error } = await attempt(client.tag.get("absent"));
    expect([ok, data, error?.code]).toEqual([false, undefined, "not_found"]);
  });

  test("lets an abort and a mistake through", async () => {
    expect((await failureOf(attempt(client.tag.list({ signal: AbortSignal.abort() })))).name).toBe("AbortError");
    expect((await failureOf(attempt(client.tag.get("")))).name).toBe("TypeError");
  });
});

test("a message says once what several fields have in common", () => {
  const clash = (name: string) => ({
    status: "409",
    code: "unique_violation",
    title: "Taken",
    detail: "Another project has the same org and slug.",
    source: { pointer: `/data/attributes/${name}` },
  });
  const { message, fields } = new JsonApiError([clash("org"), clash("slug")]);
  expect([message, Object.keys(fields)]).toEqual(["Another project has the same org and slug.", ["org", "slug"]]);
});
