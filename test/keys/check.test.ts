import { beforeAll, describe, expect, test } from "bun:test";
import { resource, schema, t } from "elysia-jsonapi";
import { checkDatabase } from "elysia-jsonapi/prisma";
import { openDatabase, providers, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { accounts } from "./accounts.ts";
import { tracker } from "./tracker.ts";

// Each case declares some of the printed tables otherwise than they were printed.

const clean = { errors: [], warnings: [] };
const warning = (...texts: string[]) => ({ errors: [], warnings: texts.map((text) => expect.stringContaining(text)) });

/** Without creates, a resource need not declare every column. */
const table = (type: string): any => resource(type, { operations: ["list", "get"] });

const org = table("org");
const project = table("project").attr("slug", t.String()).belongsTo("org", "org").unique(["org", "id"]);
const inProject = (type: string, options = {}) =>
  table(type)
    .belongsTo("org", "org")
    .belongsTo("project", "project", { references: ["org", "id"], columns: ["orgId", "projectId"], ...options });
const like = table("like").belongsTo("liked", ["org", "project"], {
  optional: true,
  typeColumn: "liked_type",
  column: "liked_id",
});

describe.each(sqlKinds)("checkDatabase, on the tracker's tables in %s", (provider) => {
  let prisma: any;
  beforeAll(async () => {
    ({ prisma } = await openDatabase(provider, tracker));
  }, SLOW);
  const check = (...resources: any) => checkDatabase(schema(...resources), prisma, { provider });

  test("has nothing against the resources that they were printed from", async () => {
    expect(await checkDatabase(tracker, prisma, { provider })).toEqual(clean);
  });

  test("reports a column of another type", async () => {
    expect(await check(org.attr("name", t.Integer()))).toEqual(
      warning('org.name is declared as the kind "integer", but the column "name" of "Org" is'),
    );
    expect(await check(table("like").attr("stars", t.String()))).toEqual(
      warning('like.stars is declared as the kind "string", but the column "stars" of "Like" is'),
    );
    expect(await check(table("label"))).toEqual(warning("label.id is declared as an integer id"));
  });

  test.each(["varchar(40)", "char(80)"])("reports a column that is not %s, but in SQLite", async (nativeType) => {
    expect(await check(org.attr("name", t.String(), { nativeType }))).toEqual(
      provider === "sqlite" ? clean : warning(`org.name has the nativeType ${nativeType}, but the column "name"`),
    );
  });

  test.each([
    [
      'org.name is unique, but "Org" has no unique key on "name"',
      [org.attr("name", t.String(), { unique: true }), project],
    ],
    ['project.slug is unique, but "Project" has no unique key on "slug"', [org, project.unique(["slug"])]],
    [
      'project is unique in org and dueAt, but "Project" has no unique key on "orgId", "dueAt"',
      [org, project.attr("dueAt", t.Nullable(t.DateTime())).unique(["org", "dueAt"])],
    ],
    ['project.org is unique, but "Project" has no unique key on "orgId"', [org.hasOne("project", "project"), project]],
    [
      'like is unique in liked, but "Like" has no unique key on "liked_type", "liked_id"',
      [org, project, like.unique(["liked"])],
    ],
  ])("reports that %s", async (text, resources) => {
    expect(await check(...resources)).toEqual(warning(text));
  });

  test("accepts a unique key in another order, and one that a key of fewer columns keeps", async () => {
    const wider = project.attr("secret", t.Boolean()).unique(["slug", "org"]).unique(["org", "slug", "secret"]);
    expect(await check(org, wider)).toEqual(clean);
  });

  test("reports another delete action, on each form of foreign key", async () => {
    const cascading = table("project").belongsTo("org", "org", { onDelete: "cascade" });
    expect(await check(org, cascading)).toEqual(
      warning('project.org has onDelete "cascade", but its foreign key in "Project" has ON DELETE NO ACTION'),
    );
    const milestone = inProject("milestone").attr("number", t.Integer()).id(["project", "number"]);
    expect(await check(org, project, milestone)).toEqual(
      warning('milestone.project has onDelete "restrict", but its foreign key in "Milestone" has ON DELETE CASCADE'),
    );
    const comment = table("comment").belongsTo("subject", ["issue", "project"], { onDelete: "destroy" });
    const destroys = 'comment.subject has onDelete "destroy", but its foreign key in "Comment" has ON DELETE CASCADE';
    expect(await check(org, project, table("issue"), comment)).toEqual(warning(destroys, destroys));
  });

  test("reports a missing key of several columns, and a missing column for an order", async () => {
    const astray = inProject("issue", { columns: ["orgId", "milestoneNumber"], optional: true });
    expect(await check(org, project, astray)).toEqual(
      warning('issue.project has no foreign key from the columns "orgId", "milestoneNumber" of "Issue" to "Project"'),
    );
    const ranked = table("issue").manyToMany("labels", "label", { ordered: true, through: { orderColumn: "rank" } });
    expect((await check(ranked, table("label").id("string"))).errors).toEqual([
      expect.stringContaining('"IssueLabels" has no column "rank" for the order of issue.labels'),
    ]);
  });
});

describe.each(providers)("checkDatabase, on keys with a where in %s", (provider) => {
  let prisma: any;
  beforeAll(async () => {
    ({ prisma } = await openDatabase(provider, accounts));
  }, SLOW);
  const profile = table("profile")
    .attr("handle", t.String())
    .attr("state", t.Enum(["it's on", "off"]))
    .attr("deletedAt", t.Nullable(t.DateTime()));
  const check = (fields, where) => checkDatabase(schema(profile.unique(fields, { where })), prisma, { provider });

  test("has nothing against the printed conditions, in any order", async () => {
    expect(await checkDatabase(accounts, prisma, { provider })).toEqual(clean);
    expect(await check(["handle"], { state: { ne: "off" }, deletedAt: null })).toEqual(clean);
  });

  test("reports one that is missing", async () => {
    expect(await check(["state"], { deletedAt: null })).toEqual(
      warning('profile.state is unique, but "Profile" has no unique key on "state"'),
    );
  });

  test.each([
    [undefined],
    [{ deletedAt: null }],
    [{ deletedAt: null, state: "off" }],
    [{ deletedAt: { ne: null }, state: { ne: "off" } }],
  ])("reports one that holds for other rows than %j", async (where) => {
    expect(await check(["handle"], where)).toEqual(
      warning('profile.handle is unique, but the unique key of "Profile" on "handle" holds for other rows'),
    );
  });
});
