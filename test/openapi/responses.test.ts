import { describe, expect, test } from "bun:test";
import { Elysia } from "elysia";
import { memoryStore } from "elysia-jsonapi";
import { ADA_PROFILE, blog } from "../support/blog.ts";
import { SLOW } from "../support/shared.ts";
import { contractOf, exampleRequest, operationIn, operationsOf } from "./contract.ts";
import { auth, blogApi, seeded } from "./fixture.ts";

const EXAMPLE_UUID = "3fa85f64-5717-4562-b3fc-2c963f66afa6";

/** The seeded blog, where the examples' ids exist and record 1 of each type is linked to that of the others. */
async function exampleStore() {
  const store = await seeded();
  const db = blogApi(store).caller();
  await db.profile.delete(ADA_PROFILE);
  await db.profile.create({ id: EXAMPLE_UUID, user: "1" });
  await db.tag.create({ id: "example" });
  await db.user.update("1", { mentor: "1", following: ["1"] });
  await db.post.update("1", { editor: "1", tags: ["example"] });
  return store;
}

describe("the examples of every operation", () => {
  const scoped = (store) =>
    [...blog.resources.keys()].reduce(
      (api: any, type) =>
        api.scopes(
          type,
          Object.fromEntries(["list", "get", "create", "update", "delete"].map((name) => [name, `${type}.${name}`])),
        ),
      blogApi(store, { auth }),
    );
  const document = scoped(memoryStore()).openapi();
  const contract = contractOf(document);
  const operations = operationsOf(document);
  const open = async () => new Elysia().use(scoped(await exampleStore()).plugin());
  const send = (app, operation, scopes) =>
    app.handle(exampleRequest(operation, { authorization: `Bearer ${scopes.join("+") || "none"}` }));
  // What these need depends on their body or their code, so the document cannot know it.
  const unlisted = { atomic: ["user.create"], "post.publish": ["post.update"], "post.latest": ["post.list"] };
  const scopesOf = ({ operationId, security }) => [...security[0].bearer, ...(unlisted[operationId] ?? [])];

  test(
    "fit their own schemas",
    () => {
      const bodies = operations.flatMap(({ requestBody }) => Object.values<any>(requestBody?.content ?? {}));
      const examples = bodies.filter(({ example }) => example);
      expect(examples.length).toBeGreaterThan(50);
      expect(examples.flatMap(({ schema, example }) => contract.check(schema, example))).toEqual([]);
    },
    SLOW,
  );

  test(
    "work with the scopes that it lists, and are answered as it says",
    async () => {
      const refused = {};
      let app = await open();
      for (const operation of operations) {
        const response = await send(app, operation, scopesOf(operation));
        expect([operation.operationId, await contract.response(operation, response)]).toEqual([
          operation.operationId,
          [],
        ]);
        if (!response.ok) refused[operation.operationId] = (await response.json()).errors[0].code;
        else if (operation.method !== "GET") app = await open();
      }
      // Each of these is refused for the sake of the records that are there, or on purpose.
      expect(refused).toEqual({
        "comment.author.deleteRelated": "still_referenced",
        "comment.author.updateRelated": "id_mismatch",
        "post.author.deleteRelated": "still_referenced",
        "post.deleteMany": "filter_required",
        "post.editor.deleteRelated": "still_referenced",
        "post.notes.member": "not_found",
        "post.tags.createRelated": "unique_violation",
        "profile.create": "unique_violation",
        "profile.user.deleteRelated": "still_referenced",
        "tag.create": "unique_violation",
        "user.delete": "still_referenced",
        "user.mentor.deleteRelated": "still_referenced",
        "user.posts.relink": "required_relationship",
        "user.posts.unlink": "required_relationship",
      });
    },
    SLOW,
  );

  test(
    "are refused without any one of those scopes",
    async () => {
      const spare = [];
      const app = await open();
      for (const operation of operations) {
        const scopes = scopesOf(operation);
        for (const scope of scopes) {
          const response = await send(
            app,
            operation,
            scopes.filter((each) => each !== scope),
          );
          if (response.ok) spare.push(`${operation.operationId} ${scope}`);
        }
      }
      expect(spare).toEqual([]);
    },
    SLOW,
  );
});

describe("real responses", async () => {
  const api = blogApi(await seeded(), { auth })
    .policy("user", { read: { role: { ne: "admin" } }, fields: { email: { read: { id: "2" } } } })
    .policy("note", { read: false })
    .scopes("tag", { write: "tags" });
  const app = new Elysia().use(api.plugin());
  const send = (method, path, body?, headers = {}) =>
    app.handle(
      new Request(`http://localhost${path}`, {
        method,
        headers: { ...(body && !(body instanceof FormData) && { "content-type": "application/json" }), ...headers },
        body: body instanceof FormData ? body : JSON.stringify(body),
      }),
    );
  const documents = { sparse: api.openapi(), whole: api.openapi({ fieldsets: false }) };
  const contracts = { sparse: contractOf(documents.sparse), whole: contractOf(documents.whole) };
  const faults = (which, id, response) => contracts[which].response(operationIn(documents[which], id), response);

  const form = new FormData();
  form.set("to", "a@example.com");
  form.set("seats", "5");
  form.set("card", new File(["Hello"], "card.txt", { type: "text/plain" }));
  const note = { type: "note", attributes: { text: "Hidden from its writer" } };
  const batch = {
    "atomic:operations": [
      {
        op: "add",
        data: {
          type: "post",
          lid: "p",
          attributes: { title: "T" },
          relationships: { author: { data: { type: "user", id: "2" } } },
        },
      },
      { op: "add", ref: { type: "post", lid: "p", relationship: "tags" }, data: [{ type: "tag", id: "bun" }] },
      { op: "add", data: note },
      { op: "remove", href: "/comments/3" },
    ],
  };
  const tag = { data: { type: "tag", id: "new" } };

  test.each([
    ["post.list", 200, "GET", "/posts?include=author.profile,comments,tags&withCount=comments"],
    ["post.list", 200, "GET", "/posts?page[after]=&page[size]=2"],
    ["user.list", 200, "GET", "/users?page[offset]=1&page[limit]=2"],
    ["profile.get", 200, "GET", `/profiles/${ADA_PROFILE}?include=user`],
    ["post.author.related", 200, "GET", "/posts/1/author"],
    ["post.author.linkage", 200, "GET", "/posts/1/relationships/author"],
    ["post.tags.linkage", 200, "GET", "/posts/1/relationships/tags?include=tags&page[after]="],
    ["note.create", 201, "POST", "/notes", { data: note }],
    ["user.invite", 200, "POST", "/users/2/invite", form],
    ["atomic", 200, "POST", "/operations", batch, { authorization: "Bearer tags" }],
    ["post.deleteMany", 204, "DELETE", "/posts?filter[id]=4"],
    ["post.list", 400, "GET", "/posts?page[size]=5000"],
    ["tag.create", 401, "POST", "/tags", tag],
    ["describe", 401, "GET", "/", undefined, { authorization: "Bearer bad" }],
    ["tag.create", 403, "POST", "/tags", tag, { authorization: "Bearer other" }],
    ["user.get", 404, "GET", "/users/1"],
    ["post.get", 406, "GET", "/posts/1", undefined, { accept: "application/vnd.api+json; v=2" }],
    ["post.update", 409, "PATCH", "/posts/1", { data: { type: "post", id: "2" } }],
    ["post.create", 415, "POST", "/posts", {}, { "content-type": "text/plain" }],
    ["post.stats", 422, "GET", "/posts/stats"],
  ])(
    "%s: %d for %s %s",
    async (...[id, status, method, path, body, headers]: any[]) => {
      const response = await send(method, path, body, headers);
      expect(response.status).toBe(status);
      expect(await faults("sparse", id, response)).toEqual([]);
      expect(await faults("whole", id, response)).toEqual([]);
    },
    SLOW,
  );

  test("a sparse fieldset fits the document that offers it", async () => {
    const response = await send("GET", "/posts?include=author&fields[post]=title,author&fields[user]=");
    expect(await faults("sparse", "post.list", response)).toEqual([]);
    expect(await faults("whole", "post.list", response)).not.toEqual([]);
  });

  test(
    "an atomic request with local ids fits, and one for a disabled operation does not",
    () => {
      const request = { $ref: "#/components/schemas/JsonApi.AtomicRequest" };
      expect(contracts.sparse.check(request, batch)).toEqual([]);
      const removal = { "atomic:operations": [{ op: "remove", ref: { type: "note", id: "1" } }] };
      expect(contracts.sparse.check(request, removal)).not.toEqual([]);
    },
    SLOW,
  );

  test.each([
    ["a numeric id", ({ data }) => Object.assign(data, { id: 2 })],
    ["another type", ({ data }) => Object.assign(data, { type: "post" })],
    ["a write-only attribute", ({ data }) => Object.assign(data.attributes, { password: "secret" })],
    ["a value outside an enum", ({ data }) => Object.assign(data.attributes, { role: "owner" })],
    ["a list for a to-one", ({ data }) => Object.assign(data.relationships.group, { data: [] })],
    ["a wrong included record", ({ included }) => Object.assign(included[0].attributes, { name: null })],
  ])("%s does not fit", async (_, spoil) => {
    const response = await send("GET", "/users/2?include=group");
    expect(await faults("sparse", "user.get", response)).toEqual([]);
    const body = await response.json();
    spoil(body);
    expect(await faults("sparse", "user.get", new Response(JSON.stringify(body), response))).not.toEqual([]);
  });
});
