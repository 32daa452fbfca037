// The routes that all the forum's rivals stand behind. They send what a read gives, as it is.
import { type AnyElysia, Elysia, t } from "elysia";

type Answer<Value> = Value | Promise<Value>;

/** Pages are in the order of ids, and start after one. */
export interface Reads {
  post(id: number): Answer<object | null | undefined>;
  /** Each with its `author` and its `channel`. */
  posts(after: number): Answer<object>;
  /** Each with its latest `posts`. */
  channels(after: number): Answer<object>;
}

const digits = t.String({ pattern: "^\\d{1,9}$" });
const page = { query: t.Object({ after: digits }) };

export const routes = (reads: Reads): AnyElysia =>
  new Elysia({ prefix: "/api" })
    .get(
      "/posts/:id",
      async ({ params, status }) => {
        const post = await reads.post(Number(params.id));
        return post ? Response.json(post) : status(404);
      },
      { params: t.Object({ id: digits }) },
    )
    .get("/posts", async ({ query }) => Response.json(await reads.posts(Number(query.after))), page)
    .get("/channels", async ({ query }) => Response.json(await reads.channels(Number(query.after))), page);
