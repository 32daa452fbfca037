import { expect, test } from "bun:test";
import { jsonapi } from "elysia-jsonapi";
import { blog, openBlog } from "../support/blog.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

// The vocabulary of the tests of policies, hooks and handlers.

export const one = (type, id) => ({ data: { type, id } });
export const many = (type, ...ids) => ({ data: ids.map((id) => ({ type, id })) });
export const creating = (type, attributes?, relationships?) => ({ data: { type, attributes, relationships } });
export const changing = (type, id, attributes?, relationships?) => ({ data: { type, id, attributes, relationships } });
export const newPost = (author, attributes = {}, relationships = {}) =>
  creating("post", { title: "New", ...attributes }, { author: one("user", author), ...relationships });

export const idsOf = (records) => records.map(({ id }) => id);

/** An answer as its status and, if it failed, the code of its first error. */
export const outcome = ({ status, error }) => (error ? `${status} ${error.code}` : `${status}`);

/** The same for a call in process. */
export const settled = (call) =>
  call.then(
    () => "done",
    (error) => (error.status ? `${error.status} ${error.code}` : error.message),
  );

/** The included resources of an answer, in alphabetical order. */
export const included = ({ body }) => body.included.map(({ type, id }) => `${type} ${id}`).sort();

/** A test that uses a database. */
export const slow = (name, run) => test(name, run, SLOW);

/** Requests to an API, with checks of several at a time. */
export function visit(api, snapshot?, headers = {}) {
  const server = http(api, headers);
  const send = (line, body?) => server.request(line.slice(0, line.indexOf(" ")), line.replace(/^\S+ /, ""), body);
  return {
    ...server,
    /** Expects each path to list exactly these ids. */
    async lists(expected) {
      const found = {};
      for (const path of Object.keys(expected)) {
        const answer = await server.get(path);
        found[path] = answer.error ? outcome(answer) : answer.ids.join();
      }
      expect(found).toEqual(expected);
    },
    /** Expects each request, such as `"GET /posts"` or `["POST /posts", body]`, to end alike and change nothing. */
    async refuses(expected, ...requests) {
      const before = await snapshot?.();
      for (const [line, body] of requests.map((request) => [request].flat()))
        expect(`${line}: ${outcome(await send(line, body))}`).toBe(`${line}: ${expected}`);
      expect(await snapshot?.()).toEqual(before);
    },
    /** Expects a request to succeed. */
    async accepts(line, body?) {
      const answer = await send(line, body);
      expect(answer.error, line).toBeUndefined();
      return answer;
    },
  };
}

/**
 * Opens blogs for the tests of one `describe`. The context is `{ me }`, from the header `x-user`. The data is seeded
 * again only after a test has changed it, so a test cannot count on the id of a record that it creates.
 */
export function blogs(kind) {
  let last: { opened: Awaited<ReturnType<typeof openBlog>>; seeded: unknown } | undefined;
  return async (extend = (api) => api, options = {}) => {
    if (!last || !Bun.deepEquals(await last.opened.snapshot(), last.seeded)) {
      const opened = await openBlog(kind);
      last = { opened, seeded: await opened.snapshot() };
    }
    const { store, db, snapshot, statements, prisma } = last.opened;
    const logged: Error[] = [];
    const api = extend(
      jsonapi(blog, {
        store,
        defaultAccess: "allow",
        context: ({ headers }) => ({ me: headers["x-user"] }),
        logError: (error) => logged.push(error as Error),
        ...options,
      }),
    );
    return {
      ...visit(api, snapshot),
      api,
      store,
      prisma,
      db,
      snapshot,
      statements,
      logged,
      by: (me) => visit(api, snapshot, { "x-user": me }),
      /** What a relationship holds in the store: an id, null, or ids in alphabetical order. */
      async linked(type, id, name) {
        const related = await db[type].related(id, name);
        return related?.data ? idsOf(related.data).sort() : (related?.id ?? null);
      },
    };
  };
}
