import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, softDelete, sql, t } from "elysia-jsonapi";
import { STREAM } from "../live/serving.ts";
import { openDatabase, storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { teams } from "./teams.ts";

setDefaultTimeout(SLOW);

const ofAda = { members: { some: { user: "ada" } } };
const rename = (id: string) => ({ data: { type: "project", id, attributes: { name: "New" } } });

/** The caller sees deleted records throughout, which must give them no right. */
function apiOn(store, options = {}): any {
  let api: any = jsonapi(teams, { store, defaultAccess: "allow", ...options });
  for (const type of ["org", "project", "member"]) api = api.use(softDelete(type, { seeDeleted: () => true }));
  return api.filter("project", "of", t.String(), ({ value }) => ({ members: { some: { user: value } } }));
}

/** Projects 1 and 2 each have the org, the sponsor and the member of that id. All that 2 has is deleted. */
async function fill(api) {
  const db = api.caller({}).$bypassPolicies();
  for (const id of ["1", "2"]) {
    await db.org.create({});
    await db.project.create({ org: id, sponsors: [id] });
    await db.member.create({ user: "ada", project: id });
  }
  await db.org.delete("2");
  await db.member.delete("2");
  return db;
}

describe.each(storeKinds)("rules and softly deleted rows on %s", (kind) => {
  let api: any;
  let db: any;
  beforeAll(async () => {
    api = apiOn((await openDatabase(kind, teams)).store);
    db = await fill(api);
  });
  const listed = async (extended, path = "/projects") => (await http(extended).get(path)).ids;

  test.each([
    [ofAda, ["1"]],
    [{ members: { some: {} } }, ["1"]],
    [{ members: { none: { user: "ada" } } }, ["2"]],
    [{ members: { every: { user: "bo" } } }, ["2"]],
    [{ not: ofAda }, ["2"]],
    [{ sponsors: { some: { rank: 1 } } }, ["1"]],
    [{ org: "2" }, []],
    [{ org: { id: { in: ["1", "2"] } } }, ["1"]],
    [{ org: null }, ["2"]],
    [{ "org.rank": 1 }, ["1"]],
    [{ org: { projects: { some: ofAda } } }, ["1"]],
    [{ rank: { le: { $field: "org.rank" } } }, ["1"]],
    [{ of: "ada" }, ["1"]],
    [{ deletedAt: null, ...ofAda }, ["1"]],
    [{ members: { some: { project: { deletedAt: null } } } }, ["1"]],
    [{ or: [ofAda, { members: { some: { user: "bo", deletedAt: { isnot: null } } } }] }, ["1"]],
  ])("the rule %j does not see them", async (read, ids) => {
    expect(await listed(api.policy("project", { read }))).toEqual(ids);
  });

  test.each([
    [{ members: { some: { deletedAt: { isnot: null } } } }, ["2"]],
    [{ members: { some: { or: [{ deletedAt: null }, { user: "ada" }] } } }, ["1", "2"]],
    [{ members: { every: { deletedAt: null } } }, ["1"]],
    [{ org: { deletedAt: { gt: new Date(0) } } }, ["2"]],
    [{ deletedAt: { ne: { $field: "org.deletedAt" } } }, ["2"]],
  ])("the rule %j names the attribute, and sees them", async (read, ids) => {
    expect(await listed(api.policy("project", { read }))).toEqual(ids);
  });

  test.skipIf(kind === "memory")("a filter in SQL can name the attribute too", async () => {
    const named = api.filter("member", "gone", t.Boolean(), ({ column }) => sql`${column("deletedAt")} IS NOT NULL`);
    expect(await listed(named.policy("project", { read: { members: { some: { gone: true } } } }))).toEqual(["2"]);
  });

  test("a deleted member can neither read nor write", async () => {
    const app = http(api.policy("project", { read: () => ofAda }));
    const answers = [
      await app.get("/projects/2"),
      await app.patch("/projects/2", rename("2")),
      await app.delete("/projects/2"),
    ];
    expect(answers.map(({ status }) => status)).toEqual([404, 404, 404]);
    const reader = http(api.restrict("project", { write: ofAda }).restrict("member", { create: { project: ofAda } }));
    expect((await reader.patch("/projects/1", rename("1"))).status).toBe(200);
    expect((await reader.patch("/projects/2", rename("2"))).status).toBe(403);
    expect(
      (await reader.post("/projects/2/members", { data: { type: "member", attributes: { user: "bo" } } })).status,
    ).toBe(403);
  });

  test("field rules and actions do not see them", async () => {
    const app = http(
      api
        .policy("project", { fields: { rank: { read: ofAda }, name: { write: ofAda } } })
        .action("project", "ping", { on: "item", allow: ofAda }, () => {}),
    );
    expect((await app.get("/projects")).body.data.map(({ attributes }) => attributes.rank)).toEqual([1, undefined]);
    expect((await app.patch("/projects/2", rename("2"))).status).toBe(403);
    expect([(await app.post("/projects/1/ping")).status, (await app.post("/projects/2/ping")).status]).toEqual([
      204, 403,
    ]);
  });

  test("nor does the filter of a hook or a handler, unless policies are bypassed", async () => {
    const hooked = api.before("project", "list", () => ofAda);
    expect(await listed(hooked)).toEqual(["1"]);
    expect(await listed(api.handle("project", "list", ({ next }) => next(ofAda)))).toEqual(["1"]);
    expect((await hooked.caller({}).$bypassPolicies().project.list()).data).toHaveLength(2);
  });

  test("the caller's own filter finds what seeDeleted shows", async () => {
    expect(await listed(api, "/projects?filter[of]=ada")).toEqual(["1", "2"]);
  });

  test("a rule on the deleted record itself lets it be restored, and the right with it", async () => {
    const app = http(
      api
        .policy("project", { read: ofAda })
        .policy("member", { read: { user: "ada" } })
        .action("member", "restore", { on: "item", allow: { project: { rank: 1 } } }, ({ id, db }) =>
          db.$bypassPolicies().member.update(id, { deletedAt: null }),
        ),
    );
    expect((await app.post("/members/2/restore")).status).toBe(200);
    expect((await app.get("/projects")).ids).toEqual(["1", "2"]);
    await db.member.delete("2");
  });
});

test("a rule does not see a deleted row in another store", async () => {
  const split = schema(
    resource("project").hasMany("members", "member"),
    resource("member", { external: true })
      .attr("user", t.String())
      .attr("deletedAt", t.Nullable(t.DateTime()))
      .belongsTo("project", "project"),
  );
  const api: any = jsonapi(split, { store: (await openDatabase("sqlite", split)).store, defaultAccess: "allow" })
    .store("member", memoryStore())
    .use(softDelete("member"));
  const db = api.caller({});
  for (const _ of [1, 2]) await db.member.create({ user: "ada", project: (await db.project.create({})).id });
  await db.member.delete("2");
  expect((await http(api.policy("project", { read: ofAda })).get("/projects")).ids).toEqual(["1"]);
});

test("a live query loses a record when the membership is deleted", async () => {
  const api = apiOn(memoryStore(), { live: { interval: 1 } }).policy("project", { read: ofAda });
  const db = await fill(api);
  const response = await http(api).app.handle(new Request("http://localhost/projects", { headers: STREAM }));
  const reader = response.body.getReader();
  async function next() {
    for (;;) {
      const data = /^data: ?(.*)/m.exec(Buffer.from((await reader.read()).value).toString())?.[1];
      if (data) return JSON.parse(data).data.map(({ id }) => id);
    }
  }
  try {
    expect(await next()).toEqual(["1"]);
    await db.member.delete("1");
    expect(await next()).toEqual([]);
  } finally {
    await api.close();
  }
});
