import { jsonapi, softDelete } from "elysia-jsonapi";
import * as fc from "fast-check";
import { teams } from "../plugins/teams.ts";
import { http, json } from "../support/http.ts";

// Ada's rights come from memberships and orgs. One database has a history of rights that ended, and the other has none.

const pick = fc.constantFrom;
const ids = ["1", "2", "3", "4", "5", "6"];
const endings = ["deleted", "softly deleted", "moved to another user", "moved to another project"];

/** Project 1 is always Ada's, and each way to lose a membership comes up at least once. */
export const history = fc
  .tuple(
    fc.shuffledSubarray([...endings, "kept"], { minLength: 5 }),
    fc.array(fc.record({ org: pick("1", "2", null), rank: fc.nat(2), isDeleted: pick(false, false, false, true) }), {
      minLength: 6,
      maxLength: 6,
    }),
  )
  .map(([fates, projects]) => projects.map((project, at) => ({ ...project, fate: ["kept", ...fates][at] })));

const ofAda = { members: { some: { user: "ada" } } };

const withSoftDelete = (store): any =>
  jsonapi(teams, { store, defaultAccess: "allow" })
    .use(softDelete("org"))
    .use(softDelete("project"))
    .use(softDelete("member"));

export const asAda = (store) =>
  http(
    withSoftDelete(store)
      .policy("project", { read: ofAda, write: ofAda, fields: { rank: { read: { org: {} }, write: { org: {} } } } })
      .policy("member", { read: { project: ofAda }, write: { project: ofAda } })
      .policy("org", { read: { projects: { some: ofAda } }, write: false })
      .action("project", "ping", { on: "item", allow: { org: { rank: 1 } } }, () => {}),
  );

/** Without `hasPast`, what has ended never was, and what Ada cannot see has other values. Ids are the same in both. */
export async function fillTeams(store, projects, hasPast: boolean) {
  const soft = withSoftDelete(store).caller({}).$bypassPolicies();
  const hard: any = jsonapi(teams, { store, defaultAccess: "allow" }).caller({}).$bypassPolicies();
  const remover = hasPast ? soft : hard;
  for (const _ of [1, 2]) await hard.org.create({});
  for (const [at, { org, rank, fate }] of projects.entries()) {
    const name = fate === "kept" || hasPast ? `P${at}` : "Other";
    await hard.project.create({ name, rank, org: hasPast || org === "1" ? org : null });
  }
  for (const [at, { fate }] of projects.entries()) {
    const id = ids[at];
    const moves = { "moved to another user": { user: "bo" }, "moved to another project": { project: "1" } };
    await hard.member.create({ user: "ada", project: id, ...(!hasPast && moves[fate]) });
    if (hasPast && moves[fate]) await hard.member.update(id, moves[fate]);
    if (fate.endsWith("deleted")) await (fate === "deleted" ? hard : remover).member.delete(id);
  }
  await remover.org.delete("2");
  for (const [at, { isDeleted }] of projects.entries()) if (isDeleted && at > 0) await remover.project.delete(ids[at]);
}

const id = pick(...ids);
const identifier = (type: string, id: string) => ({ type, id });
const changed = (id: string | undefined, attributes) => ({ data: { type: "project", id, attributes } });
const hasAda = json({ name: "members", op: "any", val: { name: "user", op: "eq", val: "ada" } });

const lists = pick(
  "/projects?include=members,org&withCount=members",
  "/projects?sort=-rank,name",
  "/projects?sort=members.count&page[size]=2",
  "/projects?filter[rank][ge]=1",
  "/projects?filter[org][is_]=null",
  `/projects?filter=${hasAda}`,
  "/members?include=project.org",
  "/members?sort=project.name",
  "/orgs?include=projects&withCount=projects",
  "/orgs/1/projects",
  "/orgs/2",
);

/** A method, a path and a body. No write gives or takes a right, so the databases stay comparable. */
export const requests = fc.oneof(
  lists.map((path) => ["GET", path]),
  fc
    .tuple(
      id,
      pick("projects/#", "projects/#/members", "projects/#/relationships/org", "members/#", "members/#/project"),
    )
    .map(([id, path]) => ["GET", `/${path.replace("#", id)}`]),
  fc
    .tuple(id, id, fc.nat(2))
    .chain(([id, other, rank]) =>
      pick(
        ["PATCH", `/projects/${id}`, changed(id, { name: `N${rank}` })],
        ["PATCH", `/projects/${id}`, changed(id, { rank })],
        ["PATCH", `/projects/${id}`, changed(id, { rank: { increment: rank } })],
        ["PATCH", `/projects?filter[id][ge]=${id}`, changed(undefined, { name: `M${rank}` })],
        ["PATCH", `/projects?filter[rank]=${rank}`, changed(undefined, { rank: { increment: 1 } })],
        ["POST", `/projects/${id}/ping`],
        ["POST", `/projects/${id}/members`, { data: { type: "member", attributes: { user: "cy" } } }],
        ["PATCH", `/projects/${id}/relationships/sponsors`, { data: [identifier("org", "1")] }],
        ["DELETE", `/projects?filter[id]=${id}&filter[name]=Other`],
        [
          "POST",
          "/operations",
          { "atomic:operations": [id, other].map((each) => ({ op: "update", ...changed(each, {}) })) },
        ],
      ),
    ),
);
