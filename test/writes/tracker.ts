import { expect } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import { failureOf } from "../client/connect.ts";
import { ownStore } from "../promises/64d4aef/program/own-store.ts";
import { openDatabase, storeKinds } from "../support/databases.ts";
import { answerOf, http } from "../support/http.ts";

const deletedAt = [t.Nullable(t.DateTime()), { readOnly: true }] as const;

export const tracker = schema(
  resource("project")
    .attr("name", t.String(), { unique: true })
    .attr("lastNumber", t.Integer(), { default: 0, readOnly: true })
    .attr("deletedAt", ...deletedAt)
    .hasMany("members", "member")
    .hasMany("issues", "issue")
    .hasOne("profile", "profile"),
  resource("profile", { upsert: true })
    .attr("name", t.String())
    .belongsTo("project", "project", { onDelete: "cascade" }),
  resource("member", { upsert: true })
    .belongsTo("project", "project", { onDelete: "cascade" })
    .attr("user", t.String())
    .attr("role", t.String(), { default: "guest" })
    .id(["project", "user"]),
  resource("issue", { upsert: true, bulkUpdate: true, bulkDelete: true })
    .attr("title", t.String({ minLength: 1 }))
    .attr("code", t.Nullable(t.String()), { unique: true })
    .attr("token", t.Nullable(t.String()), { unique: true, writeOnly: true })
    .attr("number", t.Integer(), { default: 0 })
    .attr("points", t.Integer({ minimum: 0, maximum: 100 }), { default: 0 })
    .attr("hours", t.Nullable(t.Number()))
    .attr("cost", t.Decimal({ precision: 15, scale: 2 }), { default: "0.10" })
    .attr("views", t.BigInt(), { default: 2n ** 53n })
    .attr("budget", t.Integer(), { default: 0 })
    .attr("locked", t.Boolean(), { default: false })
    .attr("version", t.Integer(), { version: true })
    .attr("deletedAt", ...deletedAt)
    .belongsTo("project", "project", { onDelete: "destroy" })
    .belongsTo("parent", "issue", { optional: true, onDelete: "destroy" })
    .hasMany("comments", "comment")
    .manyToMany("labels", "label"),
  resource("comment")
    .attr("author", t.String())
    .attr("deletedAt", ...deletedAt)
    .belongsTo("issue", "issue", { onDelete: "destroy" }),
  resource("board", { bulkUpdate: true })
    .attr("name", t.String())
    .attr("version", t.Integer(), { version: "required" })
    .belongsTo("project", "project", { onDelete: "cascade" }),
  resource("card").belongsTo("board", "board", { onDelete: "destroy" }),
  resource("label", { upsert: true }).id("string").attr("colour", t.Nullable(t.String())),
);

/** The last has only the members that the first release's `Store` had. */
export const stores = [...storeKinds, "a third party's store"];

const ways = ["the client", "caller", "db"];

export const everywhere = stores.flatMap((kind) => ways.map((way) => [kind, way]));

/** Ada is in project 1, which has the issues 1, 2 and the locked 3. Bo is in project 2, which has issue 4. */
async function seed(db) {
  for (const [project, user] of [
    ["1", "ada"],
    ["2", "bo"],
  ]) {
    await db.project.create({ name: `P${project}` });
    await db.member.create({ project, user });
  }
  await db.label.create({ id: "bug" });
  await db.issue.create({ title: "One", code: "a", points: 1, project: "1" });
  await db.issue.create({ title: "Two", code: "b", points: 2, project: "1" });
  await db.issue.create({ title: "Three", code: "c", points: 3, project: "1", locked: true });
  await db.issue.create({ title: "Four", code: "d", points: 4, project: "2" });
}

const joined = ({ user }) => ({ members: { some: { user } } });
const inProject = (context) => ({ project: joined(context) });
const unlocked = (context) => ({ ...inProject(context), locked: false });
const own = ({ user }) => ({ author: user });

export const withRules = (api) =>
  api
    .policy("project", { read: joined, write: joined })
    .policy("issue", {
      read: inProject,
      create: inProject,
      update: unlocked,
      delete: unlocked,
      fields: { budget: { read: { points: 2 } }, locked: { write: false } },
    })
    .policy("comment", { read: own, write: own });

/** The tracker under its rules, as Ada. `stored` has no rules, hooks or soft delete. */
export async function openTracker(kind, way = "the client", extend = (api) => api, options = {}) {
  const store = storeKinds.includes(kind) ? (await openDatabase(kind, tracker)).store : ownStore();
  const stored: any = jsonapi(tracker, { store, defaultAccess: "allow" }).caller().$bypassPolicies();
  await stored.$transaction(seed);
  const context = () => ({ user: "ada" });
  const api = extend(withRules(jsonapi(tracker, { store, defaultAccess: "allow", context, ...options })));
  const web = http(api);
  const requests: Request[] = [];
  async function handle(request) {
    requests.push(request);
    const response = await web.app.handle(request);
    await answerOf(response.clone(), request.url);
    return response;
  }
  const client: any = createTestClient(api, { app: { handle } });
  const running = api.action("label", "run", { on: "collection" }, ({ db, context }) => context.work(db));
  /** Makes one call with the `db` of an action. */
  const inAction =
    (type, method) =>
    async (...args) => {
      let result: unknown;
      const work = async (db) => {
        result = await db[type][method](...args);
      };
      await running.caller({ user: "ada", work }).label.run();
      return result;
    };
  const byName = (make) => new Proxy({}, { get: (_, name) => make(name) });
  const db = byName((type) => byName((method) => inAction(type, method)));
  return {
    api,
    web,
    client,
    requests,
    stored,
    ada: { "the client": client, caller: api.caller(context()), db }[way],
    /** One field of every stored record of a type. */
    column: async (type, name) => (await stored[type].list({ page: { size: 1000 } })).data.map((each) => each[name]),
  };
}

/** The status, the code and the pointer, if there is one, of the error that a call ends in. */
export async function refusalOf(call) {
  const error = await failureOf(call);
  if (!error.errors) throw error;
  return [error.status, error.code, error.errors[0].source?.pointer].filter(Boolean).join(" ");
}

/** Makes a call for each row in turn, and checks that its refusal starts with the row's last member. */
export async function expectRefusals(call: (...args: any[]) => Promise<unknown>, rows: any[][]) {
  const wrong: string[] = [];
  for (const row of rows) {
    const outcome = await refusalOf(call(...row)).catch(String);
    if (!outcome.startsWith(row.at(-1))) wrong.push(`${Bun.inspect(row, { compact: true })}, but got ${outcome}`);
  }
  expect(wrong).toEqual([]);
}

/** Like `Promise.all`, but a failure leaves no call running into the next test. */
export const together = (calls: Promise<any>[]) => Promise.allSettled(calls).then(() => Promise.all(calls));

/** Adds hooks that write what they are given into `log`. */
export const logging = (log: string[], type, describe) => (api) =>
  ["create", "update", "delete"].reduce(
    (outer, operation) =>
      ["before", "after"].reduce(
        (inner, when) =>
          inner[when](type, operation, (args) => void log.push(`${when} ${operation} ${describe(args)}`)),
        outer,
      ),
    api,
  );

export const times = <T>(count: number, make: (at: number) => T): T[] =>
  Array.from({ length: count }, (_, at) => make(at));
