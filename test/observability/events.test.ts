import { describe, expect, test } from "bun:test";
import { bearer, openDesk, ownPages, record } from "../concurrency/desk.ts";
import { sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";

async function open(kind, extend = (api) => api) {
  const events: any[] = [];
  const desk = await openDesk(kind, { idempotency: true }, (api) => extend(api).onEvent((event) => events.push(event)));
  /** The operations since the last call. */
  const operations = () =>
    events
      .splice(0)
      .filter(({ kind }) => kind === "operation")
      .map(({ type, operation, error }) => [type, operation, error].filter(Boolean).join(" "));
  return { ...desk, events, operations };
}

test("an operation is named as the client's method, over HTTP and in server code", async () => {
  const { client, db, operations } = await open("memory", (api) =>
    api.action("page", "ping", { on: "item" }, () => {}),
  );
  for (const { page } of [client, db]) {
    const made = await page.create({ title: "New" });
    await page.list();
    await page.get(made);
    await page.update(made, { title: "Newer" });
    await page.related(made, "labels");
    await page.createRelated(made, "remarks", { text: "Good" });
    for (const name of ["link", "unlink", "relink"]) await page[name](made, "labels", ["1"]);
    await page.ping(made);
    await page.delete(made);
    const names = "create list get update related createRelated link unlink relink ping delete".split(" ");
    expect(operations()).toEqual(names.map((name) => `page ${name}`));
  }
});

test("inner operations end first, and a failure has its code", async () => {
  const { atomic, get, operations } = await open("memory", (api) =>
    api.after("team", "create", ({ db }) => db.label.get("1")).policy("label", { list: () => JSON.parse("{") }),
  );
  await atomic([
    { op: "add", ...record("team", undefined, { name: "Green" }) },
    { op: "remove", ref: { type: "page", id: "9" } },
  ]);
  expect(operations()).toEqual(["label get", "team create", "page delete not_found", "atomic not_found"]);
  await get("/labels");
  expect(operations()).toEqual(["label list internal_error"]);
});

test("a request with an idempotency key is an operation too, so a replay is seen", async () => {
  const { client, operations } = await open("memory");
  const create = (name) => client.team.create({ name }, { idempotencyKey: "k1" }).catch(() => {});
  for (const name of ["Green", "Green", "Gold"]) await create(name);
  expect(operations()).toEqual(["team create", "idempotency", "idempotency", "idempotency idempotency_key_reused"]);
});

test("a listener gets the caller's context, and its failure is logged and not answered with", async () => {
  const heard: unknown[] = [];
  const [thrown, rejected] = [new Error("Thrown"), new Error("Rejected")];
  const { get, logged } = await openDesk("memory", {}, (api) =>
    api
      .onEvent((event, { token }) => heard.push([event, token.subject]))
      .onEvent(() => Promise.reject(rejected))
      .onEvent(() => {
        throw thrown;
      }),
  );
  expect((await get("/teams")).status).toBe(200);
  expect(heard).toEqual([
    [{ kind: "operation", type: "team", operation: "list", milliseconds: expect.any(Number) }, "ada"],
  ]);
  expect(new Set(logged)).toEqual(new Set([thrown, rejected]));
});

describe.each(sqlKinds)("%s", (kind) => {
  test(
    "a read shows its statement and then itself",
    async () => {
      const { get, events } = await open(kind);
      await get("/teams/1");
      const milliseconds = expect.any(Number);
      expect(events).toEqual([
        { kind: "statement", system: kind, text: expect.stringMatching(/^SELECT .*Team/), milliseconds },
        { kind: "operation", type: "team", operation: "get", milliseconds },
      ]);
    },
    SLOW,
  );

  test("no event holds a value, an id, a key or a token", async () => {
    const { clientWith, events } = await open(kind, ownPages);
    const client = clientWith({ headers: bearer("secret-token") });
    const made = await client.page.create(
      { title: "secret-title", owner: "secret-token", labels: ["1"] },
      { idempotencyKey: "secret-key" },
    );
    await client.page.update(made, { title: "secret-change" });
    await client.page.list({
      where: { or: [{ title: { icontains: "secret" } }, { id: { in: ["987654"] } }, { version: { gt: 987654 } }] },
      select: { labels: { where: { name: "secret-label" }, count: true } },
    });
    await client.page.get("987654").catch(() => {});
    for (const _ of [1, 2]) await client.label.create({ name: "secret-label" }).catch(() => {});
    expect(JSON.stringify(events.map(({ milliseconds: _, ...rest }) => rest))).not.toMatch(/secret|987654/);
    expect(events.filter(({ error }) => error).map(({ kind, error }) => `${kind} ${error}`)).toEqual([
      "operation not_found",
      "statement database_error",
      "operation unique_violation",
    ]);
  });

  test("concurrent requests each get their own statements", async () => {
    const heard = new Set<string>();
    const { patch } = await openDesk(kind, {}, (api) =>
      api.onEvent(({ text }, { token }) => {
        for (const [table] of text?.matchAll(/team|label/gi) ?? [])
          if (!/page/i.test(text)) heard.add(`${token.subject} ${table.toLowerCase()}`);
      }),
    );
    await Promise.all(
      ["team", "label", "team", "label"].map((type) =>
        patch(`/${type}s/1`, record(type, "1", { name: "New" }), bearer(type)),
      ),
    );
    expect(heard).toEqual(new Set(["team team", "label label"]));
  });
});
