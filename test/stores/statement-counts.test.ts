import { afterEach, describe, expect, mock as mocks, setDefaultTimeout, spyOn, test } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { record } from "../concurrency/desk.ts";
import { openDatabase, providers } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);
afterEach(() => mocks.restore());

const tracker = schema(
  resource("org").hasMany("members", "member"),
  resource("member").attr("user", t.String()).belongsTo("org", "org"),
  resource("project").belongsTo("org", "org"),
  resource("issue", { bulkUpdate: true })
    .attr("title", t.String())
    .attr("labels", t.Array(t.String()), { default: [] })
    .attr("version", t.Integer(), { version: true })
    .belongsTo("project", "project"),
);

const ofHerOrg = { org: { members: { some: { user: "ada" } } } };
const inProject = (id: string) => ({ project: { data: { type: "project", id } } });
const adds = (count: number) =>
  Array.from({ length: count }, (_, at) => ({
    op: "add",
    ...record("issue", undefined, { title: ` ${at} ` }, inProject(String(1 + (at % 2)))),
  }));

describe.each(providers)("statements under a membership rule, on %s", (provider) => {
  async function open(extend = (api) => api) {
    const { store, prisma } = await openDatabase(provider, tracker);
    await prisma.org.create({ data: { members: { create: { user: "ada" } } } });
    await prisma.org.create({ data: {} });
    await prisma.project.createMany({ data: [{ orgId: 1 }, { orgId: 1 }, { orgId: 2 }] });
    await prisma.issue.createMany({
      data: [1, 3].map((projectId) => ({ title: "Old", labels: [], version: 1, projectId })),
    });
    const texts: string[] = [];
    // A store that is wrapped would be asked for one row at a time.
    const { mock } = spyOn(Object.getPrototypeOf(store), "transaction");
    let seen = 0;
    const api = jsonapi(tracker, { store, defaultAccess: "deny" })
      .policy("project", { read: ofHerOrg })
      .policy("issue", { read: { project: ofHerOrg }, write: { project: ofHerOrg } })
      .onEvent(({ text }: any) => text && texts.push(text));
    /** The status, and the first word of each statement, with `BEGIN` for a transaction. */
    async function spent(request: Promise<{ status: number }>) {
      const { status } = await request;
      const opened = mock.contexts.slice(seen).filter((context) => context === store);
      seen = mock.contexts.length;
      return [status, ...opened.map(() => "BEGIN"), ...texts.splice(0).map((text) => text.split(" ")[0])];
    }
    return { ...http(extend(api)), spent, prisma };
  }

  const trimming = (api) => api.before("issue", "create", ({ data }) => ({ ...data, title: data.title.trim() }));

  test("an update of a versioned record is one, and so is a create or a delete", async () => {
    const { spent, patch, post, request } = await open();
    const change = record("issue", "1", { title: "New", labels: ["a"] });
    expect(await spent(patch("/issues/1", change, { "if-match": '"1"' }))).toEqual([200, "UPDATE"]);
    expect(await spent(post("/issues", adds(1)[0]))).toEqual([201, "INSERT"]);
    expect(await spent(request("DELETE", "/issues/1", undefined, { "if-match": '"2"' }))).toEqual([204, "DELETE"]);
  });

  test("the entity tag of an answer will do as well as a version", async () => {
    const { spent, patch, get } = await open();
    const tag = (await get("/issues/1")).headers.get("etag");
    await spent(Promise.resolve({ status: 0 }));
    const change = record("issue", "1", { title: "New" });
    expect(await spent(patch("/issues/1", change, { "if-match": tag }))).toEqual([200, "UPDATE"]);
    expect((await patch("/issues/1", change, { "if-match": tag })).status).toBe(412);
  });

  test("one that touches no row is followed by a query that finds out why", async () => {
    const { patch, prisma } = await open();
    const status = async (id, version, relationships?) =>
      (await patch(`/issues/${id}`, record("issue", id, { title: "New" }, relationships), { "if-match": version }))
        .status;
    expect([await status("1", "7"), await status("2", "7"), await status("1", "1", inProject("3"))]).toEqual([
      412, 404, 404,
    ]);
    expect(await prisma.issue.count({ where: { title: "Old", version: 1 } })).toBe(2);
  });

  test("a move is checked on its result in the same statement", async () => {
    const { spent, patch } = await open();
    expect(await spent(patch("/issues/1", record("issue", "1", {}, inProject("2"))))).toEqual([200, "BEGIN", "UPDATE"]);
  });

  test("a create with a before hook reads its target first", async () => {
    const { spent, post } = await open(trimming);
    expect(await spent(post("/issues", adds(1)[0]))).toEqual([201, "BEGIN", "SELECT", "INSERT"]);
  });

  test("200 adds with a hook take as many as 20, and so do updates and removes", async () => {
    const { spent, atomic } = await open(trimming);
    const ids = (count: number) => Array.from({ length: count }, (_, at) => String(3 + at));
    const updates = (count) => ids(count).map((id) => ({ op: "update", ...record("issue", id, { title: id }) }));
    const removes = (some) => some.map((id) => ({ op: "remove", ref: { type: "issue", id } }));
    const batch = (status, write) => [status, "BEGIN", "SELECT", "SAVEPOINT", write, "RELEASE"];
    for (const count of [20, 200]) expect(await spent(atomic(adds(count)))).toEqual(batch(200, "INSERT"));
    for (const count of [20, 100]) expect(await spent(atomic(updates(count)))).toEqual(batch(200, "UPDATE"));
    for (const some of [ids(20), ids(220).slice(20)])
      expect(await spent(atomic(removes(some)))).toEqual(batch(204, "DELETE"));
  });

  test("an update of many takes as many for 200 rows as for 20", async () => {
    const { spent, atomic, patch } = await open();
    const counts = [];
    for (const count of [20, 180]) {
      await spent(atomic(adds(count)));
      counts.push(await spent(patch("/issues?filter[project]=1,2", record("issue", undefined, { title: "Same" }))));
    }
    expect([counts[0][0], counts[1]]).toEqual([200, counts[0]]);
  });
});
