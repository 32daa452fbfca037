import { expect } from "bun:test";
import { identified, linked, many, newUser, none, one } from "../http/write-requests.ts";
import { MEDIA_TYPE } from "../support/http.ts";
import { type Accounts, expectStatus } from "./statement.ts";

const run = (blog, status, ...operations) =>
  expectStatus(blog, status, "POST /operations", { "atomic:operations": operations });
const add = { op: "add", ...newUser() };
const ref = { type: "user", id: "4" };
const following = { ...ref, relationship: "following" };

const malformed =
  (...operations) =>
  async (blog) => {
    for (const operation of operations)
      expect((await run(blog, 400, add, operation)).error.source.pointer).toStartWith("/atomic:operations/1");
  };

/** The Atomic Operations extension, under names of our own. */
export const atomicStatements: Accounts = {
  "media-type-names-extension": async (blog) => {
    expect((await run(blog, 200, add)).headers.get("content-type")).toBe(
      `${MEDIA_TYPE}; ext="https://jsonapi.org/ext/atomic"`,
    );
  },
  "no-data-or-included no-errors-beside-operations not-both-members": async (blog) => {
    for (const member of ["data", "included", "errors", "atomic:results"])
      await expectStatus(blog, 400, "POST /operations", { "atomic:operations": [add], [member]: [] });
    const { body } = await blog.atomic([add], "?include=group");
    expect(Object.keys(body).sort()).toEqual(["atomic:results", "jsonapi"]);
  },
  "no-errors-beside-results": async (blog) => {
    expect(Object.keys((await run(blog, 409, add, add)).body).sort()).toEqual(["errors", "jsonapi"]);
  },
  "op-required op-known malformed-is-400": malformed({ ref }, { op: "replace", ref }, { op: 1, ref }, []),
  "ref-combinations": malformed(
    ...[{}, { id: "4" }, { type: "user" }, { type: "user", relationship: "group" }, "/users/4", null].map((each) => ({
      op: "remove",
      ref: each,
    })),
  ),
  "ref-or-href": malformed({ op: "remove", ref, href: "/users/4" }, { op: "update", ref, href: "/users/4", data: ref }),
  "post-only": async (blog) => {
    for (const method of ["PATCH", "PUT", "DELETE"])
      await expectStatus(blog, 405, `${method} /operations`, { "atomic:operations": [add] });
  },
  "in-order": async (blog) => {
    await run(blog, 200, ...[3, 1, 2].map((age) => ({ op: "update", ...identified("user", "4", { age }) })));
    expect((await blog.get("/users/4")).body.data.attributes.age).toBe(2);
  },
  "all-or-nothing": (blog) => run(blog, 404, add, { op: "remove", ref }, { op: "remove", ref }),
  "success-is-200 results-by-position add-returns-resource remove-returns-no-data relationship-returns-no-data": async (
    blog,
  ) => {
    const { body } = await run(blog, 200, { op: "add", ref: following, ...many("user", "1") }, add, {
      op: "remove",
      ref,
    });
    expect(body["atomic:results"]).toEqual([{}, { data: (await blog.get("/users/5")).body.data }, {}]);
  },
  "errors-as-in-base unprocessable-is-4xx add-failure update-failure remove-failure to-one-failure to-many-failure":
    async (blog) => {
      await run(blog, 422, { op: "add", ...newUser({ age: -1 }) });
      await run(blog, 404, { op: "update", ...identified("user", "99") });
      await run(blog, 409, { op: "remove", href: "/users/1" });
      await run(blog, 409, { op: "update", href: "/posts/1/relationships/author", ...none });
      await run(blog, 404, { op: "add", ref: following, ...many("user", "99") });
    },
  "add-needs-resource add-needs-type": malformed(
    { op: "add" },
    { op: "add", data: null },
    { op: "add", data: { attributes: {} } },
  ),
  "update-op update-returns-changed-resource update-returns-resource-or-nothing": async (blog) => {
    const { body } = await run(blog, 200, { op: "update", ...identified("post", "1", { title: "x" }) });
    expect(body["atomic:results"]).toEqual([{ data: (await blog.get("/posts/1")).body.data }]);
  },
  "remove-op remove-needs-target": malformed({ op: "remove" }, { op: "remove", data: ref }),
  "relationship-needs-target": malformed({ op: "update", ...none }, { op: "add", ...many("user", "1") }),
  "to-one-update-op": async (blog) => {
    await run(blog, 204, { op: "update", ref: { ...ref, relationship: "group" }, ...one("group", "3") });
    expect(await linked(blog, "/users/4", "group")).toBe("3");
  },
  "to-many-add-op to-many-update-op to-many-remove-op": async (blog) => {
    for (const [op, ids, result] of [
      ["add", ["1", "2"], ["1", "2"]],
      ["update", ["2", "3"], ["2", "3"]],
      ["remove", ["2"], ["3"]],
    ] as const) {
      await run(blog, 204, { op, ref: following, ...many("user", ...ids) });
      expect(await linked(blog, "/users/4", "following")).toEqual(result);
    }
  },
};
