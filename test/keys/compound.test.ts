import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, softDelete } from "elysia-jsonapi";
import { openDatabase, providers, storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { accounts } from "./accounts.ts";
import { hidingSecrets, linked, openTracker, pointersOf, ref } from "./tracker.ts";

setDefaultTimeout(SLOW);

const [acme, zeta] = [ref("org", "1"), ref("org", "2")];

describe.each(storeKinds)("keys of several fields, on %s", (kind) => {
  test("a violation names each field, of a unique key and of an id", async () => {
    const { post, patch } = await openTracker(kind);
    const taken = await post("/projects", linked("project", undefined, { org: acme }, { slug: "web" }));
    expect([...pointersOf(taken), taken.error.detail]).toEqual([
      409,
      "org",
      "slug",
      "Another project has the same org and slug.",
    ]);
    expect(pointersOf(await patch("/projects/2", linked("project", "2", {}, { slug: "web" })))).toEqual([
      409,
      "org",
      "slug",
    ]);
    const again = linked("milestone", undefined, { org: acme, project: ref("project", "1") }, { number: 1 });
    expect(pointersOf(await post("/milestones", again))).toEqual([409, "project", "number"]);
  });

  test("an upsert finds its record by such a key, with the tenant from a default", async () => {
    const { post, db } = await openTracker(kind, (api) => hidingSecrets(api).default("project", "org", () => "1"));
    const upsert = (slug) =>
      post("/projects?upsertOn=slug,org", linked("project", undefined, {}, { slug, dueAt: null }));
    const answers = [await upsert("web"), await upsert("app")];
    expect(answers.map(({ status, body }) => [status, body.data.id])).toEqual([
      [200, "1"],
      [201, "4"],
    ]);
    expect(pointersOf(await upsert("ops"))).toEqual([409, "org", "slug"]);
    const changed = await db.milestone.upsert(
      { org: "1", project: "2", number: 1, title: "New" },
      { on: ["project", "number"] },
    );
    expect([changed.id, changed.title]).toEqual(["1_2_1", "New"]);
  });

  test("a key is sent and read as its target's id, and its columns stay out of sight", async () => {
    const seen: unknown[] = [];
    const { post, get } = await openTracker(kind, (api) =>
      api.after("issue", "create", ({ data, record }) => void seen.push(data, record)),
    );
    const links = { org: acme, project: ref("project", "2"), milestone: ref("milestone", "1_2_1") };
    const { body } = await post(
      "/issues?include=milestone.project",
      linked("issue", undefined, links, { title: "New" }),
    );
    expect(body.included.map(({ type, id }) => `${type} ${id}`)).toEqual(["milestone 1_2_1", "project 2"]);
    const data = { title: "New", secret: false, org: "1", project: "2", milestone: "1_2_1" };
    expect(seen).toEqual([data, { ...data, type: "issue", id: "4" }]);
    expect((await get("/milestones/1_2_1/issues")).ids).toEqual(["4"]);
    expect((await get("/issues?filter[milestone]=1_1_1,1_2_1&sort=milestone.title")).ids).toEqual(["4", "1"]);
    expect((await get("/issues?filter[milestone][isnull]=true")).ids).toEqual(["2", "3"]);
    expect((await get("/milestones?filter[issues.title]=Crash")).ids).toEqual(["1_1_1"]);
    expect((await get("/issues?sort=-milestone.issues.count,-project.issues.count")).ids).toEqual(["2", "3", "1", "4"]);
  });

  test("no write links records of two tenants", async () => {
    const { post, patch, db } = await openTracker(kind);
    const create = (links) => post("/issues", linked("issue", undefined, links, { title: "" }));
    expect(pointersOf(await create({ org: zeta, project: ref("project", "1") }))).toEqual([409, "project", "org"]);
    const astray = { org: acme, project: ref("project", "1"), milestone: ref("milestone", "1_2_1") };
    expect(pointersOf(await create(astray))).toEqual([409, "milestone", "project"]);
    expect(pointersOf(await patch("/issues/2", linked("issue", "2", { org: zeta })))).toEqual([409, "project", "org"]);
    // Project 2 has a milestone of the same number, which the issue must not slip into.
    expect(pointersOf(await patch("/issues/1", linked("issue", "1", { project: ref("project", "2") })))).toEqual([
      409,
      "milestone",
      "project",
    ]);
    expect((await post("/projects/3/relationships/issues", { data: [ref("issue", "2")] })).status).toBe(409);
    await expect(db.issue.updateMany({ where: { secret: false } }, { org: "2" })).rejects.toMatchObject({
      code: "conflict",
    });
    expect((await patch("/projects/3", linked("project", "3", { org: acme }, { slug: "new" }))).status).toBe(409);
    const { data } = await db.issue.list({ select: { org: { select: {} }, project: { select: {} } } });
    expect(data.map(({ org, project }) => org.id + project.id)).toEqual(["11", "11", "23"]);
  });

  test("a record moves when all of its keys move, and unlinking leaves the shared columns", async () => {
    const { patch, get, request } = await openTracker(kind);
    const moved = await patch(
      "/issues/1",
      linked("issue", "1", { org: zeta, project: ref("project", "3"), milestone: null }),
    );
    expect(["org", "project", "milestone"].map((name) => moved.body.data.relationships[name].data?.id)).toEqual([
      "2",
      "3",
      undefined,
    ]);
    expect(
      (await request("POST", "/milestones/1_1_1/relationships/issues", { data: [ref("issue", "2")] })).status,
    ).toBe(204);
    expect((await request("DELETE", "/milestones/1_1_1")).error.code).toBe("still_referenced");
    await patch("/issues/2/relationships/milestone", { data: null });
    expect((await get("/issues/2/project")).body.data.id).toBe("1");
    expect((await request("DELETE", "/milestones/1_1_1")).status).toBe(204);
  });
});

describe.each(["memory", ...providers])("a unique key with a where, on %s", (kind) => {
  test("a softly deleted record frees its values and its place in a hasOne", async () => {
    const { store } = await openDatabase(kind, accounts);
    const api = jsonapi(accounts, { store, defaultAccess: "allow" }).use(
      softDelete("profile", { seeDeleted: () => true }),
    );
    const { post, get, request } = http(api);
    for (const _ of [1, 2, 3]) await post("/users", { data: { type: "user" } });
    const create = (user, attributes = {}, query = "") =>
      post(
        `/profiles${query}`,
        linked("profile", undefined, { user: ref("user", user) }, { handle: "ada", ...attributes }),
      );
    await create("1");
    expect([pointersOf(await create("1", { handle: "b" })), pointersOf(await create("2"))]).toEqual([
      [409, "user"],
      [409, "handle"],
    ]);
    expect((await create("3", { state: "off" })).status).toBe(201);
    await request("DELETE", "/profiles/1");
    expect((await get("/users/1/profile")).body.data).toBeNull();
    const { status, body } = await create("1", {}, "?upsertOn=handle");
    expect(status).toBe(201);
    const users = await get("/users?include=profile&sort=profile.state&filter[profile.handle]=ada");
    expect([users.ids, users.body.data[0].relationships.profile.data.id]).toEqual([["1", "3"], body.data.id]);
  });
});
