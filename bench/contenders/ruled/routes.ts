// The tracker's routes, written by hand.
import { type AnyElysia, Elysia, type Static, t } from "elysia";
import { slugOf } from "../../ruled/slug.ts";
import { about, id, links, refuse, respond, respondToOperations, toOne } from "../by-hand/protocol.ts";

export interface Issue extends Static<typeof attributes> {
  id: number;
  slug: string;
  version: number;
  projectId: number;
}

type NewIssue = Omit<Issue, "id" | "version">;

/** Each gives `"hidden"`, and writes nothing, unless the user is a member of every org concerned. */
export interface Writes {
  create(user: string, issue: NewIssue): Promise<Issue | "hidden">;
  update(user: string, id: number, version: number, changes: Partial<NewIssue>): Promise<Issue | "hidden" | "stale">;
  /** In order, in one transaction. */
  createAll(user: string, issues: NewIssue[]): Promise<Issue[] | "hidden">;
}

const attributes = t.Object({
  title: t.String({ minLength: 1, maxLength: 200 }),
  body: t.Nullable(t.String({ maxLength: 2000 })),
  priority: t.Number({ minimum: 0, maximum: 4, multipleOf: 1 }),
});
const newIssue = t.Object({
  type: t.Literal("issue"),
  attributes,
  relationships: t.Object({ project: toOne("project") }),
});
const changedIssue = t.Object({
  type: t.Literal("issue"),
  id,
  attributes: t.Partial(attributes, { minProperties: 1 }),
});
const operations = t.Array(t.Object({ op: t.Literal("add"), data: newIssue }), { maxItems: 1000 });

const caller = { "x-user": t.String() };

const creation = ({ attributes, relationships }: Static<typeof newIssue>): NewIssue => ({
  ...attributes,
  slug: slugOf(attributes.title),
  projectId: Number(relationships.project.data.id),
});

/** As in ours, the project has no linkage, since a rule may hide it. */
function issueResource({ id, title, slug, body, priority, version }: Issue) {
  const self = `/api/issues/${id}`;
  return {
    type: "issue",
    id: String(id),
    attributes: { title, slug, body, priority, version },
    relationships: { project: { links: links(self, "project") } },
    links: { self },
  };
}

export const routes = (writes: Writes): AnyElysia =>
  new Elysia({ prefix: "/api" })
    .post(
      "/issues",
      async ({ body, headers }) => {
        const issue = await writes.create(headers["x-user"], creation(body.data));
        if (issue === "hidden") return refuse(404, "No such project");
        const data = issueResource(issue);
        return respond(about(data), 201, { location: data.links.self, etag: `"${issue.version}"` });
      },
      { parse: "json", body: t.Object({ data: newIssue }), headers: t.Object(caller) },
    )
    .patch(
      "/issues/:id",
      async ({ params, body: { data }, headers }) => {
        if (params.id !== data.id) return refuse(409, "The ids differ");
        const version = Number(headers["if-match"].slice(1, -1));
        const issue = await writes.update(headers["x-user"], Number(data.id), version, data.attributes);
        if (issue === "hidden") return refuse(404, "Not found");
        if (issue === "stale") return refuse(412, "Stale version");
        return respond(about(issueResource(issue)), 200, { etag: `"${issue.version}"` });
      },
      {
        parse: "json",
        body: t.Object({ data: changedIssue }),
        headers: t.Object({ ...caller, "if-match": t.String({ pattern: '^"\\d{1,9}"$' }) }),
      },
    )
    .post(
      "/operations",
      async ({ body, headers }) => {
        const issues = await writes.createAll(
          headers["x-user"],
          body["atomic:operations"].map(({ data }) => creation(data)),
        );
        if (issues === "hidden") return refuse(404, "No such project");
        return respondToOperations(issues.map((issue) => ({ data: issueResource(issue) })));
      },
      { parse: "json", body: t.Object({ "atomic:operations": operations }), headers: t.Object(caller) },
    );
