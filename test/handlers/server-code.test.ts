import { describe, expect, test } from "bun:test";
import {
  BadRequestError,
  ConflictError,
  ForbiddenError,
  JsonApiError,
  jsonapi,
  memoryStore,
  NotFoundError,
  resource,
  SchemaError,
  schema,
  t,
  UnauthorizedError,
  ValidationError,
} from "elysia-jsonapi";
import { blogs, changing, creating, newPost, one, outcome, settled, visit } from "../access/scenario.ts";

const open = blogs("memory");

describe("db and a caller", () => {
  const abilities = async (db) => [
    (await db.user.update("4", { karma: 7 })).karma,
    await settled(db.note.delete("3")),
    await settled(db.comment.deleteMany({ where: { id: "3" } })),
    (await db.post.list()).data.length,
    (await db.post.list({ page: { size: 3 } })).data.length,
  ];
  const smallPages = { paging: { size: 2 } };

  test("db sets read-only fields, uses disabled operations, and pages only if asked", async () => {
    let found: unknown;
    const hook = async ({ db }) => {
      found = await abilities(db);
    };
    await (await open((api) => api.after("tag", "get", hook), smallPages)).accepts("GET /tags/bun");
    expect(found).toEqual([7, "done", "done", 4, 3]);
  });

  test("a caller can do only what a client can, until it bypasses policies", async () => {
    const caller = (await open(undefined, smallPages)).api.caller({});
    expect(await abilities(caller)).toEqual([0, "405 method_not_allowed", "405 method_not_allowed", 2, 3]);
    expect(await abilities(caller.$bypassPolicies())).toEqual([7, "done", "done", 4, 3]);
  });

  test("an error of db that a hook lets through is the answer", async () => {
    const blog = await open((api) => api.after("post", "delete", ({ db }) => db.user.get("9")));
    await blog.refuses("404 not_found", "DELETE /posts/1");
  });

  test("a hook that triggers itself is stopped", async () => {
    const blog = await open((api) => api.after("note", "create", ({ db }) => db.note.create({ text: "Again" })));
    await blog.refuses("500 internal_error", ["POST /notes", creating("note", { text: "Once" })]);
    expect(blog.logged.map(String)).toEqual([expect.stringContaining("Does a hook trigger itself?")]);
  });
});

describe("filling a field that clients may not send", () => {
  const shapes = schema(
    resource("user"),
    resource("task").attr("title", t.String()).belongsTo("owner", "user", { readOnly: true }),
  );
  const base = () => jsonapi(shapes, { store: memoryStore(), defaultAccess: "allow", context: () => ({ me: "2" }) });

  test.each([
    ["a default", (api) => api.default("task", "owner", async ({ me }) => me)],
    ["a hook", (api) => api.before("task", "create", ({ data, context }) => ({ ...data, owner: context.me }))],
  ])("%s sets the owner, whatever was sent", async (_, fill) => {
    const server = visit(fill(base()).policy("task", { create: ({ me }) => ({ owner: { id: me } }) }));
    for (const _id of [1, 2]) await server.accepts("POST /users", creating("user"));
    for (const links of [undefined, { owner: one("user", "1") }]) {
      const { body } = await server.accepts("POST /tasks", creating("task", { title: "Mine" }, links));
      expect(body.data.relationships.owner.data).toEqual({ type: "user", id: "2" });
    }
  });

  test("nothing to fill it is an error at start-up", () => {
    expect(() => base().plugin()).toThrow(SchemaError);
  });

  test("a default gives way to what is sent, null too, comes before the declared one, and skips updates", async () => {
    const blog = await open((api) =>
      api.default("post", "editor", ({ me }) => me).default("post", "body", () => "Text"),
    );
    const chen = blog.by("3");
    const editorOf = ({ body }) => body.data.relationships.editor.data?.id ?? null;
    const filled = await chen.post("/posts", newPost("1"));
    expect([editorOf(filled), filled.body.data.attributes.body]).toEqual(["3", "Text"]);
    expect(editorOf(await chen.post("/posts", newPost("1", {}, { editor: one("user", "2") })))).toBe("2");
    expect(editorOf(await chen.post("/posts", newPost("1", {}, { editor: { data: null } })))).toBeNull();
    expect(editorOf(await chen.patch("/posts/1", changing("post", "1", {})))).toBeNull();
  });

  test("a default is not held to the field's write rule or the target's read rule, but its target must exist", async () => {
    const blog = await open((api) =>
      api
        .policy("user", { read: false })
        .policy("post", { fields: { author: { write: false } } })
        .default("post", "author", ({ me }) => me),
    );
    const request = ["POST /posts", creating("post", { title: "New" })] as const;
    await blog.by("9").refuses("404 related_not_found", request);
    await blog.refuses("422 missing_field", request);
    const { body } = await blog.by("4").accepts(...request);
    expect(await blog.linked("post", body.data.id, "author")).toBe("4");
  });
});

describe("errors", () => {
  const throwing = (error) => open((api) => api.before("post", "create", () => Promise.reject(error)));

  test.each([
    [BadRequestError, "400 bad_request"],
    [UnauthorizedError, "401 unauthorized"],
    [ForbiddenError, "403 forbidden"],
    [NotFoundError, "404 not_found"],
    [ConflictError, "409 conflict"],
    [ValidationError, "422 invalid_value"],
  ])("%p answers %s, and reaches a caller as it was thrown", async (Class, expected) => {
    const error = new Class("Not today.");
    const blog = await throwing(error);
    const answer = await blog.post("/posts", newPost("1"));
    expect([outcome(answer), answer.error.detail, blog.logged]).toEqual([expected, "Not today.", []]);
    expect(error).toBeInstanceOf(JsonApiError);
    await expect(blog.api.caller({}).post.create({ title: "New", author: "1" })).rejects.toBe(error);
  });

  test("match the errors of a caller by status", async () => {
    const error = await (await throwing(undefined)).db.post.get("99").catch((thrown) => thrown);
    expect([error instanceof NotFoundError, error instanceof ConflictError]).toEqual([true, false]);
  });

  test("carry a code, a title, a source and meta of their own", async () => {
    const details = { code: "sold_out", title: "Sold out", source: { parameter: "seat" }, meta: { left: 0 } };
    const { body } = await (await throwing(new ConflictError("None left.", details))).post("/posts", newPost("1"));
    expect(body.errors).toEqual([{ status: "409", detail: "None left.", ...details }]);
  });

  test("of validation point at each attribute, within an atomic request too", async () => {
    const blog = await throwing(new ValidationError({ title: "Too dull.", body: "Too short." }));
    const pointers = ({ body }) => body.errors.map(({ source, detail }) => `${source.pointer} ${detail}`);
    const expected = ["/data/attributes/title Too dull.", "/data/attributes/body Too short."];
    expect(pointers(await blog.post("/posts", newPost("1")))).toEqual(expected);
    expect(pointers(await blog.atomic([{ op: "add", ...newPost("1") }]))).toEqual(
      expected.map((each) => `/atomic:operations/0${each}`),
    );
  });

  test("have any status and headers as a JsonApiError", async () => {
    const errors = [{ status: "429", code: "slow_down", title: "Too many requests" }];
    const blog = await throwing(new JsonApiError(errors, { headers: { "retry-after": "9" } }));
    const { status, headers, body } = await blog.post("/posts", newPost("1"));
    expect([status, headers.get("retry-after"), body.errors]).toEqual([429, "9", errors]);
  });
});
