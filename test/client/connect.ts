import { t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { openBlog } from "../support/blog.ts";
import { answerOf } from "../support/http.ts";

export const ROOT = "http://localhost";

/** The blog, and a client of it that knows its description. `requests` holds what the client sent. */
export async function connect(extend?, options = {}) {
  const blog = await openBlog("memory", options, extend);
  const requests: any[] = [];
  async function fetch(url, init) {
    const { method, headers, body, signal } = init;
    requests.push({ method, url: decodeURIComponent(url.slice(ROOT.length)), headers, body, signal });
    const response = await blog.app.handle(new Request(url, init));
    await answerOf(response.clone(), url);
    return response;
  }
  const description = JSON.parse(JSON.stringify(blog.api.describe()));
  /** Another client of the same blog. */
  const clientWith = (more): any => createClient(ROOT, { description, fetch, ...more });
  return { ...blog, client: clientWith({}), clientWith, fetch, requests };
}

/** The ids in a list's result, or in an array of records. */
export const ids = (result) => (result.data ?? result).map((record) => record.id);

/** What a promise rejects with. */
export const failureOf = (promise): Promise<any> =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, and got ${Bun.inspect(value)}`)),
    (error) => error,
  );

const echoed = t.Object({
  id: t.Optional(t.String()),
  text: t.Optional(t.String()),
  at: t.Optional(t.DateTime()),
  big: t.Optional(t.BigInt()),
  flag: t.Optional(t.Boolean()),
  list: t.Optional(t.Array(t.String())),
  headers: t.Optional(t.String()),
});

/** Adds an action of each kind to the blog. */
export const withActions = (api) =>
  api
    .action("post", "publish", { on: "item", returns: "post" }, ({ id, db }) => db.post.update(id, { published: true }))
    .action("post", "writer", { on: "item", method: "GET" }, ({ record, db }) => db.user.get(record.author))
    .action("post", "reviewer", { on: "item", method: "GET", returns: "user" }, ({ id, db }) =>
      db.post.related(id, "editor"),
    )
    .action(
      "post",
      "titled",
      { on: "collection", method: "GET", input: t.Object({ title: t.String() }), returns: "post" },
      async ({ input, db }) => (await db.post.list({ where: input })).data,
    )
    .action("post", "purge", { on: "collection" }, ({ db }) => db.post.deleteMany({ where: { published: false } }))
    .action("post", "total", { on: "collection", method: "GET", output: t.BigInt() }, async ({ db }) =>
      (await db.post.list()).data.reduce((sum, post) => sum + post.views, 0n),
    )
    .action("post", "echo", { on: "collection", input: echoed, output: echoed }, ({ input }) => input)
    .action("post", "peek", { on: "collection", method: "GET", input: echoed, output: echoed }, ({ input }) => input)
    .action("post", "stamp", { on: "item", input: echoed, output: echoed }, ({ id, input }) => ({ ...input, id }))
    .action(
      "post",
      "attach",
      {
        on: "item",
        input: echoed,
        files: { file: { maxBytes: 20 }, extra: { optional: true } },
        output: t.Object({ input: echoed, files: t.Array(t.String()) }),
      },
      async ({ input, files }) => ({
        input,
        files: await Promise.all(Object.values<File>(files).map(async (file) => `${file.name}: ${await file.text()}`)),
      }),
    );
