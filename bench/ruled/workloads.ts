import { atomic, type Call, plain, scatter, type Workload } from "../workloads.ts";
import { ISSUES, ORGS, orgOf, projectIn, userIn } from "./dataset.ts";

export const workloadNames = ["ruled-create", "ruled-update", "ruled-atomic"] as const;

const ADDS = 200;

const orgFor = (n: number): number => 1 + scatter(n, ORGS);

const newIssue = (n: number, project: number) => ({
  type: "issue",
  attributes: { title: `Import ${n} fails`, body: `It stops at row ${n}, and shows no error.`, priority: n % 5 },
  relationships: { project: { data: { type: "project", id: String(project) } } },
});

const create = (n: number, user = userIn(orgFor(n), n)): Call => ({
  method: "POST",
  path: "/issues",
  headers: { ...plain, "x-user": user },
  body: { data: newIssue(n, projectIn(orgFor(n), n)) },
});

/** Every issue is updated once before any is updated again, so its version follows from `n`. */
function update(n: number, { user, version }: { user?: string; version?: number } = {}): Call {
  const id = 1 + scatter(n, ISSUES);
  return {
    method: "PATCH",
    path: `/issues/${id}`,
    headers: {
      ...plain,
      "x-user": user ?? userIn(orgOf(id), n),
      "if-match": `"${version ?? 1 + Math.floor(n / ISSUES)}"`,
    },
    body: { data: { type: "issue", id: String(id), attributes: { title: `Export ${n} fails`, priority: n % 5 } } },
  };
}

/** The adds are spread over the projects of the caller's org, but for the last, which goes to `lastOrg`. */
const batch = (n: number, lastOrg = orgFor(n)): Call => ({
  method: "POST",
  path: "/operations",
  headers: { ...atomic, "x-user": userIn(orgFor(n), n) },
  body: {
    "atomic:operations": Array.from({ length: ADDS }, (_, at) => ({
      op: "add",
      data: newIssue(n * ADDS + at, projectIn(at === ADDS - 1 ? lastOrg : orgFor(n), at)),
    })),
  },
});

/** A member of another org than those of the refused requests. */
const outsider = userIn(2, 0);

/** The number of an update whose issue still has its first version when refusals are tried. */
const UNTOUCHED = ORGS;

export const workloads: Workload<(typeof workloadNames)[number]>[] = [
  {
    name: "ruled-create",
    label: "Create an issue",
    call: (n) => create(n),
    refusals: [{ of: "a non-member", call: create(0, outsider), status: 404 }],
  },
  {
    name: "ruled-update",
    label: "Update an issue with `If-Match`",
    call: (n) => update(n),
    refusals: [
      { of: "a non-member", call: update(UNTOUCHED, { user: outsider }), status: 404 },
      { of: "a stale version", call: update(0, { version: 1 }), status: 412 },
      { of: "a non-member's stale version", call: update(0, { user: outsider, version: 1 }), status: 404 },
    ],
  },
  {
    name: "ruled-atomic",
    label: `${ADDS} atomic adds`,
    call: (n) => batch(n),
    refusals: [{ of: "a non-member of the last add's org", call: batch(0, 2), status: 404 }],
  },
];
