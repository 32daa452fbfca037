import { expect } from "bun:test";
import { creating, identified, linked, many, newPost, newUser, none, one } from "../http/write-requests.ts";
import { type Accounts, expectStatus, NEVER_DEFERRED, NEVER_META_ALONE } from "./statement.ts";

const TAGS = "/posts/1/relationships/tags";

const tagsAfter = (method, ids, result) => async (blog) => {
  expect((await expectStatus(blog, 204, `${method} ${TAGS}`, many("tag", ...ids))).body).toBeUndefined();
  expect(await linked(blog, "/posts/1", "tags")).toEqual(result);
};

/** Creating, updating and deleting. */
export const writingStatements: Accounts = {
  "crud-atomic": (blog) =>
    expectStatus(
      blog,
      409,
      "PATCH /users/1",
      identified("user", "1", { age: 1 }, { mentees: many("user"), posts: many("post") }),
    ),
  "create-responses-202 update-resource-202-status updating-relationship-202-status delete-202-status": NEVER_DEFERRED,
  "update-resource-200-meta update-resource-200-meta-representation": NEVER_META_ALONE,
  "updating-relationship-200-meta updating-relationship-200-meta-content delete-200-status": NEVER_META_ALONE,

  "create-single-resource": (blog) => expectStatus(blog, 400, "POST /users", { data: [newUser().data] }),
  "create-type-member": (blog) => expectStatus(blog, 400, "POST /teams", creating(undefined, { name: "x" })),
  "create-relationships-member": (blog) => expectStatus(blog, 400, "POST /users", newUser({}, { group: { meta: {} } })),
  "create-client-generated-ids-key": (blog) =>
    expectStatus(blog, 422, "POST /profiles", identified("profile", "mine", {}, { user: one("user", "2") })),
  "create-client-generated-ids-forbidden": (blog) =>
    expectStatus(blog, 403, "POST /notes", identified("note", "9", { text: "x" })),
  "create-responses-201-status create-responses-201-document create-responses-201-self create-http-semantics": async (
    blog,
  ) => {
    const { body, headers } = await expectStatus(blog, 201, "POST /users", newUser());
    expect(body.data.links.self).toBe(headers.get("location"));
    expect((await blog.get(body.data.links.self)).body.data).toEqual(body.data);
  },
  "create-responses-204": async (blog) => {
    expect((await expectStatus(blog, 201, "POST /tags", identified("tag", "new"))).body.data.id).toBe("new");
  },
  "create-responses-404-related": (blog) =>
    expectStatus(blog, 404, "POST /posts", newPost({}, { editor: one("user", "99") })),
  "create-responses-409-exists": (blog) => expectStatus(blog, 409, "POST /tags", identified("tag", "bun")),
  "create-responses-409-bad-type": (blog) => expectStatus(blog, 409, "POST /posts", newUser()),

  "update-patch-resource": (blog) => expectStatus(blog, 400, "PATCH /users/1", many("user", "1")),
  "update-patch-resource-members": async (blog) => {
    for (const data of [{ type: "user" }, { id: "1" }]) await expectStatus(blog, 400, "PATCH /users/1", { data });
  },
  "update-interpret-resource-attributes update-interpret-resource-relationships update-resource-204-status": async (
    blog,
  ) => {
    const path = "/users/3?include=following";
    const { data } = (await blog.get(path)).body;
    const { body } = await expectStatus(blog, 200, `PATCH ${path}`, identified("user", "3", { age: 1 }));
    expect(body.data).toEqual({ ...data, attributes: { ...data.attributes, age: 1 } });
  },
  "update-resource-relationship-value": (blog) =>
    expectStatus(blog, 400, "PATCH /users/1", identified("user", "1", {}, { group: {} })),
  "update-resource-relationship-reject-full-replacement-response": (blog) =>
    expectStatus(blog, 403, "PATCH /posts/2", identified("post", "2", { title: "x" }, { notes: many("note") })),
  "update-resource-200-status update-resource-relationship-200-response": async (blog) => {
    const { body } = await expectStatus(blog, 200, "PATCH /posts/1", identified("post", "1", { title: "x" }));
    expect(body.data).toEqual((await blog.get("/posts/1")).body.data);
  },
  // A method that a route does not have at all is 405, as HTTP has it. These routes do have the method.
  "update-resource-403-status updating-relationship-403-status": async (blog) => {
    await expectStatus(blog, 403, "PATCH /posts/1", identified("post", "1", {}, { notes: many("note", "3") }));
    await expectStatus(blog, 403, "DELETE /posts/2/relationships/notes", many("note", "1"));
  },
  "update-resource-404-status": (blog) => expectStatus(blog, 404, "PATCH /users/99", identified("user", "99")),
  "update-resource-404-related": (blog) =>
    expectStatus(blog, 404, "PATCH /users/1", identified("user", "1", {}, { group: one("group", "99") })),
  "update-resource-409-no-match": async (blog) => {
    for (const body of [one("user", "2"), one("post", "1")]) await expectStatus(blog, 409, "PATCH /users/1", body);
  },
  "update-resource-http-semantics update-relationship-http-semantics deleting-http-semantics": async (blog) => {
    for (const line of ["PATCH /notes/1", "DELETE /notes/1", `PUT ${TAGS}`])
      expect((await expectStatus(blog, 405, line, {})).headers.get("allow")).toContain("GET");
  },

  "respond-patch-to-one-relationship-link patch-to-one-response": async (blog) => {
    await expectStatus(blog, 204, "PATCH /posts/1/relationships/editor", one("user", "4"));
    expect(await linked(blog, "/posts/1", "editor")).toBe("4");
    await expectStatus(blog, 204, "PATCH /posts/1/relationships/editor", none);
    expect(await linked(blog, "/posts/1", "editor")).toBeNull();
  },
  "patch-to-one-data-member": async (blog) => {
    for (const body of [{}, many("user")]) await expectStatus(blog, 400, "PATCH /posts/2/relationships/editor", body);
  },
  "patch-post-delete-to-many-data-member": async (blog) => {
    for (const method of ["PATCH", "POST", "DELETE"])
      for (const body of [{}, none, one("tag", "bun"), { data: [null] }])
        await expectStatus(blog, 400, `${method} ${TAGS}`, body);
  },
  "respond-patch-post-delete-to-many-relationship-link patch-to-many-complete-replace updating-relationship-204-status":
    tagsAfter("PATCH", ["a/b c", "sql"], ["a/b c", "sql"]),
  "post-to-many-add post-to-many-add-again post-to-many-response": tagsAfter(
    "POST",
    ["a/b c", "sql"],
    ["a/b c", "bun", "sql"],
  ),
  "delete-to-many delete-to-many-success": tagsAfter("DELETE", ["a/b c", "sql"], ["bun"]),
  "updating-relationship-200-status updating-relationship-200-response":
    "The library makes only the change that is asked for. Any other comes from an application's hook.",

  "delete-204-status": async (blog) => {
    expect((await expectStatus(blog, 204, "DELETE /users/4")).body).toBeUndefined();
  },
};
