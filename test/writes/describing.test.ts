import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { contractOf, exampleRequest, faultsOf, operationIn } from "../openapi/contract.ts";
import { auth } from "../openapi/fixture.ts";
import { MEDIA_TYPE } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { openTracker, tracker } from "./tracker.ts";

setDefaultTimeout(SLOW);

const options = () => ({ store: memoryStore(), defaultAccess: "allow" }) as const;

describe("the description", () => {
  test("has the writes that a resource allows, and its destroying keys", () => {
    const { project, issue, member } = jsonapi(tracker, options()).describe().types;
    expect(project.operations).toEqual(["list", "get", "create", "update", "delete"]);
    expect(issue.operations).toEqual([...project.operations, "bulkDelete", "bulkUpdate", "upsert"]);
    expect(issue.relationships.project).toMatchObject({ onDelete: "cascade", destroys: true });
    expect(member.relationships.project).not.toHaveProperty("destroys");
  });

  test("lacks those that have no handler to serve them", () => {
    const rate = resource("rate", { external: true, upsert: true, bulkUpdate: true }).id("string");
    const api = jsonapi(schema(rate), options()).handle("rate", "create", ({ data }) => data);
    expect(api.describe().types.rate.operations).toEqual(["create"]);
  });

  test.each([
    ["createMany", (headers) => [[{ id: "new" }], { headers }]],
    ["upsert", (headers) => [{ id: "new" }, { on: ["id"], headers }]],
    ["updateMany", (headers) => [{ where: { id: "bug" }, headers }, { headers: { "x-from": "data" } }]],
  ])("is fetched with the options of a first call to %s", async (method, argumentsWith) => {
    const { web } = await openTracker("memory");
    const seen: string[] = [];
    const client: any = createClient("http://localhost", {
      fetch(url, init) {
        seen.push(new Headers(init.headers).get("x-from"));
        return web.app.handle(new Request(url, init));
      },
    });
    await Promise.allSettled([client.label[method](...argumentsWith({ "x-from": "options" }))]);
    expect(seen).toEqual(["options", "options"]);
  });
});

describe("the OpenAPI document", async () => {
  const document = (await openTracker("memory")).api.openapi();
  const contract = contractOf(document);
  const faultsIn = (id, data) =>
    contract.check(operationIn(document, id).requestBody.content[MEDIA_TYPE].schema, { data });
  const upsertOn = (type) => operationIn(document, `${type}.create`).parameters.find(({ name }) => name === "upsertOn");

  test("is valid", async () => {
    expect(await faultsOf(document)).toEqual([]);
  });

  test("offers the keys that a client can upsert on, where it can", () => {
    const keys = ["issue", "member", "profile", "label", "project"].map((type) => upsertOn(type)?.schema.items.enum);
    expect(keys).toEqual([["code"], ["project", "user"], ["project"], ["id"], undefined]);
    expect(operationIn(document, "project.create").responses).not.toHaveProperty("200");
    const adding = (upsertOn) => ({
      "atomic:operations": [{ op: "add", data: { type: "label", id: "a" }, meta: { upsertOn } }],
    });
    const request = { $ref: "#/components/schemas/JsonApi.AtomicRequest" };
    expect(contract.check(request, adding(["id"]))).toEqual([]);
    expect(contract.check(request, adding(["colour"]))).not.toEqual([]);
  });

  test("takes increments of numbers in updates alone", () => {
    const fits = (id, attributes) => {
      const relationships = { project: { data: { type: "project", id: "1" } } };
      return (
        faultsIn(id, { type: "issue", id: "1", attributes: { title: "X", ...attributes }, relationships }).length === 0
      );
    };
    const all = {
      points: { increment: -500 },
      hours: { increment: 0.5 },
      cost: { increment: "-0.1" },
      views: { increment: "1" },
    };
    expect([fits("issue.update", all), fits("issue.update", { hours: null }), fits("issue.create", {})]).toEqual([
      true,
      true,
      true,
    ]);
    expect(fits("issue.create", all)).toBe(false);
    for (const wrong of [
      { points: { increment: 0.5 } },
      { points: -500 },
      { cost: { increment: 1 } },
      { title: { increment: 1 } },
    ])
      expect(fits("issue.update", wrong)).toBe(false);
  });

  test("has a bulk update where it is allowed, without to-manys, and with the scopes to list and update", () => {
    expect(operationIn(document, "label.updateMany")).toBeUndefined();
    expect(faultsIn("issue.updateMany", { type: "issue", relationships: { parent: { data: null } } })).toEqual([]);
    expect(faultsIn("issue.updateMany", { type: "issue", relationships: { labels: { data: [] } } })).not.toEqual([]);
    const scoped = jsonapi(tracker, { ...options(), auth }).scopes("issue", { list: "l", update: "u", delete: "d" });
    expect(operationIn(scoped.openapi(), "issue.updateMany").security).toEqual([{ bearer: ["l", "u"] }]);
  });

  test("fits the answers to its examples", async () => {
    const { web } = await openTracker("memory");
    for (const [id, query, status] of [
      ["label.create", "?upsertOn=id", 201],
      ["label.create", "?upsertOn=id", 200],
      ["issue.updateMany", "?filter[code]=a", 200],
      ["issue.updateMany", "", 400],
    ] as const) {
      const operation = operationIn(document, id);
      const example = exampleRequest(operation);
      const response = await web.app.handle(new Request(example.url + query, example));
      expect([id, response.status, await contract.response(operation, response)]).toEqual([id, status, []]);
    }
  });
});
