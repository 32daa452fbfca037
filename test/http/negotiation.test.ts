import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema } from "elysia-jsonapi";
import { openBlog } from "../support/blog.ts";
import { answerOf, http, MEDIA_TYPE } from "../support/http.ts";
import { creating, faultsOf, identified, many, newUser, refusals } from "./write-requests.ts";

const ATOMIC = "https://jsonapi.org/ext/atomic";
const OTHER = "https://example.com/other";
const allowed = ({ headers }) =>
  headers
    .get("allow")
    ?.split(/, */)
    .filter((method) => method !== "OPTIONS")
    .sort()
    .join(" ");

describe("Content-Type", () => {
  test.each([
    MEDIA_TYPE,
    "Application/VND.API+JSON",
    "application/json",
    "application/json; charset=utf-8",
    `${MEDIA_TYPE};ext="${ATOMIC}"`,
    `${MEDIA_TYPE} ; Profile="${OTHER};a=b,c ${OTHER}"`,
    `${MEDIA_TYPE}; ext="${ATOMIC}"; profile="${OTHER}"`,
  ])("may be %s", async (type) => {
    const { status, headers } = await (await openBlog("memory")).post("/users", newUser(), { "content-type": type });
    expect([status, headers.get("content-type")]).toEqual([201, MEDIA_TYPE]);
  });

  const refused = refusals("memory");
  test.each([
    `${MEDIA_TYPE}; charset=utf-8`,
    `${MEDIA_TYPE}; q=1`,
    `${MEDIA_TYPE}; ext="${OTHER}"`,
    `${MEDIA_TYPE}; ext="${ATOMIC} ${OTHER}"`,
    `${MEDIA_TYPE}; profile="${OTHER}"; version=1`,
    `${MEDIA_TYPE}x`,
    "text/plain",
    "application/x-www-form-urlencoded",
    "multipart/form-data; boundary=x",
    "",
  ])("may not be %p", async (type) => {
    const [fault, headers] = ["415 unsupported_media_type Content-Type", { "content-type": type }];
    await refused("POST /users", newUser(), fault, headers);
    await refused("PATCH /users/1", identified("user", "1", { age: 1 }), fault, headers);
    await refused("DELETE /posts/1/relationships/tags", many("tag", "bun"), fault, headers);
    await refused("POST /operations", { "atomic:operations": [{ op: "add", ...newUser() }] }, fault, headers);
  });

  test("with a foreign parameter is refused on a delete too", () =>
    refused("DELETE /users/4", undefined, "415 unsupported_media_type Content-Type", {
      "content-type": `${MEDIA_TYPE}; ext="${OTHER}"`,
    }));

  test("is ignored on a GET, and not needed on a delete", async () => {
    const blog = await openBlog("memory");
    expect((await blog.get("/users", { "content-type": `${MEDIA_TYPE}; charset=utf-8` })).status).toBe(200);
    expect((await blog.delete("/users/4")).status).toBe(204);
  });
});

describe("Accept", () => {
  test.each([
    MEDIA_TYPE,
    "*/*",
    "*/*,text/html",
    "application/*",
    "application/json",
    "text/html,application/xml;q=0.9,*/*;q=0.8",
    `${MEDIA_TYPE};q=0.5`,
    `${MEDIA_TYPE}; charset=utf-8, ${MEDIA_TYPE}`,
    `${MEDIA_TYPE}; ext="${OTHER}", ${MEDIA_TYPE}; ext="${ATOMIC}"; q=0.1`,
    `${MEDIA_TYPE}; profile="${OTHER},x;y"`,
  ])("may be %s", async (accept) => {
    const { status, headers } = await (await openBlog("memory")).get("/users/1", { accept });
    expect([status, headers.get("content-type"), headers.get("vary")]).toEqual([
      200,
      MEDIA_TYPE,
      "Accept, Authorization, Cookie",
    ]);
  });

  const refused = refusals("memory");
  test.each([
    `${MEDIA_TYPE}; charset=utf-8`,
    `${MEDIA_TYPE}; charset=utf-8, */*`,
    `${MEDIA_TYPE}; ext="${OTHER}"`,
    `${MEDIA_TYPE}; ext="${ATOMIC} ${OTHER}"`,
    `${MEDIA_TYPE}; a=b, ${MEDIA_TYPE}; ext="${OTHER}"`,
    `${MEDIA_TYPE};q=0`,
  ])("may not be %s", async (accept) => {
    await refused("GET /users", undefined, "406 not_acceptable Accept", { accept });
    await refused("POST /users", newUser(), "406 not_acceptable Accept", { accept });
  });
});

describe("a method that a route lacks is 405, with those that it has:", () => {
  const refused = refusals("memory");
  test.each([
    ["POST /", "GET HEAD"],
    ["PUT /users", "GET HEAD POST"],
    ["DELETE /users", "GET HEAD POST"],
    ["PATCH /posts", "DELETE GET HEAD POST"],
    ["PUT /users/1", "DELETE GET HEAD PATCH"],
    ["POST /users/1", "DELETE GET HEAD PATCH"],
    ["PATCH /notes/1", "GET HEAD"],
    ["DELETE /notes/1", "GET HEAD"],
    ["DELETE /users/1/posts", "GET HEAD POST"],
    ["DELETE /users/1/posts/1", "GET HEAD"],
    ["POST /posts/1/author", "DELETE GET HEAD PATCH"],
    ["PUT /posts/1/relationships/editor", "GET HEAD PATCH"],
    ["PUT /posts/1/relationships/tags", "DELETE GET HEAD PATCH POST"],
    ["GET /operations", "POST"],
  ])("%s", async (line, methods) => {
    expect(allowed(await refused(line, line.startsWith("GET") ? undefined : {}, "405 method_not_allowed"))).toBe(
      methods,
    );
  });
});

describe("an operation that is turned off", () => {
  async function open(operations) {
    const shelf = resource("shelf")
      .hasMany("books", "book")
      .belongsTo("favourite", "book", { optional: true, inverse: false });
    const book = resource("book", { operations }).belongsTo("shelf", "shelf", { optional: true });
    const api = jsonapi(schema(shelf, book), { store: memoryStore(), defaultAccess: "allow" });
    const db: any = api.caller().$bypassPolicies();
    await db.book.create({});
    await db.shelf.create({ books: ["1"], favourite: "1" });
    return http(api);
  }

  test.each([
    ["create", ["POST /books", "POST /shelves/1/books"], creating("book")],
    ["update", ["PATCH /books/1", "PATCH /shelves/1/favourite"], identified("book", "1")],
    ["delete", ["DELETE /books/1", "DELETE /shelves/1/favourite"], undefined],
  ])("is off on every route: %s", async (name, lines, body) => {
    const server = await open(["list", "get", "create", "update", "delete"].filter((each) => each !== name));
    for (const line of lines) {
      const [method, path] = line.split(" ") as [string, string];
      const answer = await server.request(method, path, body);
      expect(faultsOf(answer)).toEqual(["405 method_not_allowed"]);
      expect(allowed(answer)).not.toContain(method);
    }
    expect((await server.get("/shelves/1/books")).ids).toEqual(["1"]);
    expect((await server.get("/books")).ids).toEqual(["1"]);
  });

  test("leaves no location that cannot be fetched", async () => {
    const { status, headers, body } = await (await open(["create"])).post("/books", creating("book"));
    expect([status, headers.get("location"), body.data.links?.self]).toEqual([201, null, undefined]);
  });
});

test("a client that sends no Content-Type at all is told so", async () => {
  const { app } = await openBlog("memory");
  const request = new Request("http://localhost/users", {
    method: "POST",
    body: Buffer.from(JSON.stringify(newUser())),
  });
  expect(faultsOf(await answerOf(await app.handle(request), request.url))).toEqual([
    "415 unsupported_media_type Content-Type",
  ]);
});
