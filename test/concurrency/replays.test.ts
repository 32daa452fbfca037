import { describe, expect, test } from "bun:test";
import { Elysia } from "elysia";
import { idempotencyKeys, jsonapi, resource, schema, t } from "elysia-jsonapi";
import { openDatabase, storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { record } from "./desk.ts";

const books = schema(
  resource("invoice").attr("tenant", t.String(), { readOnly: true }).attr("text", t.String()),
  idempotencyKeys,
);
const keys = books.resources.get("idempotency-key");

/** A token is its claims, in base64. */
const auth = {
  verify(text: string) {
    const claims = JSON.parse(atob(text));
    return { subject: claims.sub, scopes: claims.scope.split(" "), claims };
  },
};

const as = (claims = {}, headers = {}) => ({
  authorization: `Bearer ${btoa(JSON.stringify({ sub: "ada", scope: "read write", ...claims }))}`,
  "idempotency-key": "k1",
  ...headers,
});

const invoice = record("invoice", undefined, { text: "Ink" });
const outcome = ({ status, headers }) => (headers.has("idempotent-replayed") ? "replayed" : status);
const ownInvoices = (api) => api.policy("invoice", { read: ({ tenant }) => ({ tenant }) });

async function open(kind, options = {}, extend = (api) => api) {
  const { store } = await openDatabase(kind, books);
  const context = ({ token }) => ({ tenant: token?.claims.tenant ?? "red" });
  const api = extend(
    jsonapi(books, { store, defaultAccess: "allow", auth, idempotency: true, context, ...options }).default(
      "invoice",
      "tenant",
      ({ tenant }) => tenant,
    ),
  );
  const db = api.caller({ tenant: "red" }).$bypassPolicies();
  /** Leaves of each stored answer what the first release stored. */
  async function age() {
    const all = { resource: keys, fields: keys.columns, where: { kind: "and", filters: [] }, sort: [] } as const;
    for (const { id, answer } of await store.find(all)) {
      const { format, status, headers, body } = JSON.parse(answer);
      await store.update(keys, [id], { answer: JSON.stringify({ format, status, headers, body }) });
    }
  }
  return { ...http(api), api, db, age, count: async () => (await db.invoice.list()).data.length };
}

describe.each(storeKinds)("%s", (kind) => {
  test(
    "another tenant's token is refused, and a renewed one replays",
    async () => {
      const { post, count } = await open(kind);
      const send = async (claims) => outcome(await post("/invoices", invoice, as({ tenant: "red", ...claims })));
      expect([
        await send({ exp: 1, iat: 1, jti: "a" }),
        await send({ tenant: "blue" }),
        await send({ org: { id: 7 } }),
        await send({ scope: "write" }),
        await send({ exp: 2, iat: 2, nbf: 2, jti: "b", auth_time: 2, sid: "s", uti: "u", scope: "write read" }),
      ]).toEqual([201, 422, 422, 422, "replayed"]);
      expect(await count()).toBe(1);
    },
    SLOW,
  );

  test("no answer is replayed once its record is hidden", async () => {
    const { post, patch, db, count } = await open(kind, {}, (api) =>
      ownInvoices(api).action("invoice", "total", { on: "item", output: t.Integer() }, () => 12),
    );
    const key = (name) => as({}, { "idempotency-key": name });
    const all = async () => [
      outcome(await post("/invoices", invoice, key("create"))),
      outcome(await patch("/invoices/1", record("invoice", "1", { text: "Pens" }), key("update"))),
      outcome(await post("/invoices/1/total", undefined, key("action"))),
      outcome(
        await post(
          "/operations",
          { "atomic:operations": [{ op: "add", href: "/invoices", ...invoice }] },
          key("atomic"),
        ),
      ),
    ];
    expect([await all(), await all()]).toEqual([[201, 200, 200, 200], Array(4).fill("replayed")]);
    for (const id of ["1", "2"]) await db.invoice.update(id, { tenant: "blue" });
    expect([await all(), await count()]).toEqual([Array(4).fill(404), 2]);
  });

  test("a key of the first release replays to its caller, and not to a tenant who cannot read the answer", async () => {
    const { post, age, count, db } = await open(kind, {}, ownInvoices);
    const send = async (tenant) => outcome(await post("/invoices", invoice, as({ tenant })));
    await send("red");
    await age();
    expect([await send("blue"), await send("red"), await count()]).toEqual([404, "replayed", 1]);
    await db.invoice.delete("1");
    expect([await send("blue"), await count()]).toEqual([404, 0]);
  });
});

test.each([
  ["a header", ({ headers }) => headers["x-tenant"]],
  ["the host", ({ request }) => new URL(request.url).hostname],
  ["the path", ({ params }) => params.tenant],
])("a tenant that is chosen by %s does not get another's answer", async (name, tenantOf) => {
  const context = (host) => ({ tenant: tenantOf(host), user: "ada" });
  const { api, count } = await open("memory", { context, idempotency: { scope: ({ user }) => user } });
  const { post } = http(new Elysia().group("/:tenant", (group) => group.use(api.plugin())));
  const send = async (tenant) => {
    const url = `http://${tenant}.example/${name === "the path" ? tenant : "any"}/invoices`;
    return outcome(await post(url, invoice, as({}, { "x-tenant": tenant })));
  };
  expect([await send("red"), await send("blue"), await send("red"), await count()]).toEqual([201, 422, "replayed", 1]);
});

test("what belongs to one request does not stand in the way of a replay", async () => {
  const service = new (class {
    calls = 0;
    self = this;
  })();
  const context = ({ headers, request }) => ({
    tenant: "red",
    requestId: headers["x-request-id"],
    audit: { ticket: crypto.randomUUID(), received: new Date(service.calls++) },
    forward: headers.authorization,
    request,
    service,
  });
  const { post } = await open("memory", { context });
  const send = async (jti) => outcome(await post("/invoices", invoice, as({ jti }, { "x-request-id": jti })));
  expect([await send("a"), await send("b")]).toEqual([201, "replayed"]);
});

test("`compare` says what must be the same", async () => {
  const { post } = await open("memory", { idempotency: { compare: ({ tenant }) => tenant } });
  const send = async (tenant, name) => outcome(await post("/invoices", invoice, as({ tenant, name })));
  expect([await send("red", "Ada"), await send("red", "A."), await send("blue", "Ada")]).toEqual([
    201,
    "replayed",
    422,
  ]);
});

test.each([
  ["to create", (isIn) => ({ create: isIn }), 403],
  ["to read", (isIn) => ({ read: isIn }), 404],
  ["to read a field", (isIn) => ({ fields: { text: { read: isIn } } }), 403],
])("a caller who has lost the right %s gets no replay, until they have it again", async (_, rules, status) => {
  let isIn = true;
  const { post, count } = await open("memory", {}, (api) =>
    api.policy(
      "invoice",
      rules(() => isIn),
    ),
  );
  const outcomes = [];
  for (isIn of [true, false, true]) outcomes.push(outcome(await post("/invoices", invoice, as())));
  expect([outcomes, await count()]).toEqual([[201, status, "replayed"], 1]);
});

test("a right that the write itself ended, or a record that has gone, does not stop a replay", async () => {
  const { post, request } = await open("memory", {}, (api) =>
    ownInvoices(api).action("invoice", "sell", { on: "item", allow: { tenant: "red" } }, async ({ id, db }) => {
      await db.$bypassPolicies().invoice.update(id, { tenant: "blue" });
    }),
  );
  const key = (name) => as({}, { "idempotency-key": name });
  await post("/invoices", invoice, key("first"));
  const all = async () => [
    outcome(await post("/invoices/1/sell", undefined, key("sell"))),
    outcome(await post("/invoices", invoice, key("create"))),
    outcome(await request("DELETE", "/invoices/2", undefined, key("delete"))),
  ];
  expect([await all(), await all()]).toEqual([[204, 201, 204], Array(3).fill("replayed")]);
});
