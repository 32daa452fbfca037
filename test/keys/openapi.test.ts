import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { contractOf, exampleRequest, faultsOf, operationIn, operationsOf } from "../openapi/contract.ts";
import { SLOW } from "../support/shared.ts";
import { hidingSecrets, linked, openTracker, ref } from "./tracker.ts";

setDefaultTimeout(SLOW);

const document = (await openTracker("memory")).api.openapi();
const contract = contractOf(document);

const bodyOf = ({ requestBody }) => Object.values<any>(requestBody.content)[0];

test("the tracker's OpenAPI document is valid", async () => {
  expect(await faultsOf(document)).toEqual([]);
});

test("the examples of the operations on polymorphic keys fit, and are answered as the document says", async () => {
  const operations = operationsOf(document).filter(({ path }) => /\/(comments|likes|covers?)\b/.test(path));
  expect(operations.length).toBeGreaterThan(40);
  const malformed = {};
  for (const operation of operations) {
    const { app, db } = await openTracker("memory");
    await db.cover.create({ of: ref("issue", "1") });
    const response = await app.handle(exampleRequest(operation));
    const body = operation.requestBody && bodyOf(operation);
    const faults = [
      ...(body ? contract.check(body.schema, body.example) : []),
      ...(await contract.response(operation, response)),
    ];
    expect([operation.operationId, faults]).toEqual([operation.operationId, []]);
    if ([400, 422].includes(response.status)) malformed[operation.operationId] = (await response.json()).errors[0].code;
  }
  // The example of a bulk write has no filter, on purpose.
  expect(malformed).toEqual({ "comment.updateMany": "filter_required" });
});

describe.each([
  ["every target", (api) => api],
  ["hidden targets", hidingSecrets],
])("responses with %s fit the document", async (_, extend) => {
  const { api, app } = await openTracker("memory", extend);
  const own = api.openapi();
  const { response: faultsIn } = contractOf(own);

  test.each([
    ["comment.list", ["/comments", "/comments?include=subject.comments,subject:issue.milestone"]],
    ["like.list", ["/likes", "/likes?include=liked"]],
    ["like.liked.related", [1, 2, 3, 5, 6].map((id) => `/likes/${id}/liked?include=likes`)],
    ["like.liked.linkage", [1, 2, 3, 5, 6].map((id) => `/likes/${id}/relationships/liked`)],
    ["comment.subject.related", [1, 2, 3].map((id) => `/comments/${id}/subject`)],
    ["comment.subject.linkage", [1, 2, 3].map((id) => `/comments/${id}/relationships/subject`)],
    ["issue.list", ["/issues?include=comments.subject,likes.liked,labels,milestone"]],
  ])("%s", async (id, paths) => {
    for (const path of paths) {
      const response = await app.handle(new Request(`http://localhost${path}`));
      expect([path, response.status, await faultsIn(operationIn(own, id), response)]).toEqual([path, 200, []]);
    }
  });
});

test("the document allows each of a key's types and no other, and null only where the key is optional", () => {
  const allowed = (type: string, name: string, attributes: object) =>
    [ref("issue", "1"), ref("project", "1"), ref("label", "1"), { id: "1" }, null].map((target) => {
      const { schema } = bodyOf(operationIn(document, `${type}.create`));
      return contract.check(schema, linked(type, undefined, { [name]: target }, attributes)).length === 0;
    });
  expect(allowed("comment", "subject", { text: "" })).toEqual([true, true, false, false, false]);
  expect(allowed("like", "liked", { by: "" })).toEqual([true, true, true, false, true]);
});

test("a response with linkage of another type does not fit", async () => {
  const { get } = await openTracker("memory");
  const { body, headers } = await get("/comments/1");
  body.data.relationships.subject.data = ref("label", "1");
  const forged = new Response(JSON.stringify(body), { headers });
  expect((await contract.response(operationIn(document, "comment.get"), forged)).join()).toContain("subject/data");
});
