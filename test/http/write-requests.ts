import { beforeAll, expect } from "bun:test";
import { openBlog } from "../support/blog.ts";
import { SLOW } from "../support/shared.ts";

// The vocabulary of the tests that write.

export const one = (type, id) => ({ data: { type, id } });
export const many = (type, ...ids) => ({ data: ids.map((id) => ({ type, id })) });
export const none = { data: null };

export const creating = (type, attributes?, relationships?) => ({ data: { type, attributes, relationships } });
export const identified = (type, id, attributes?, relationships?) => ({
  data: { type, id, attributes, relationships },
});

/** The least that a create needs, with whatever a test adds. */
export const newUser = (attributes = {}, relationships?) =>
  creating("user", { name: "Eve", email: "eve@example.com", ...attributes }, relationships);
export const newPost = (attributes = {}, relationships = {}) =>
  creating("post", { title: "New", ...attributes }, { author: one("user", "4"), ...relationships });

/** Each error of an answer as its status, its code and its source, in alphabetical order. */
export const faultsOf = ({ status, body }) =>
  body?.errors?.map((error) => [status, error.code, ...Object.values(error.source ?? {})].join(" ").trim()).sort() ?? [
    `${status}`,
  ];

/** What a relationship holds: an id, null, or ids in alphabetical order. */
export async function linked(server, record, name) {
  const { status, body } = await server.get(`${record}/relationships/${name}`);
  expect(status).toBe(200);
  return Array.isArray(body.data) ? body.data.map(({ id }) => id).sort() : (body.data?.id ?? null);
}

/** Expects a request such as `"POST /users"` to be answered with exactly these faults, and to change nothing. */
export async function expectRefusal(blog, line, body, faults, headers?) {
  const [method, path] = line.split(" ");
  const before = await blog.snapshot();
  const answer = await blog.request(method, path, body, headers);
  expect(faultsOf(answer)).toEqual([faults].flat().sort());
  expect(await blog.snapshot()).toEqual(before);
  return answer;
}

/** `expectRefusal` on one blog that the tests of a `describe` share. None of them may open another. */
export function refusals(kind, options = {}, extend?) {
  let blog: unknown;
  beforeAll(async () => {
    blog = await openBlog(kind, options, extend);
  }, SLOW);
  return (line, body, faults, headers?) => expectRefusal(blog, line, body, faults, headers);
}
