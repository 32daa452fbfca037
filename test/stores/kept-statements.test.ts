import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi } from "elysia-jsonapi";
import { blog, seedBlog } from "../support/blog.ts";
import { openDatabase, sqlKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

describe.each(sqlKinds)("statements of one shape, on %s", (provider) => {
  async function open(kind) {
    const { store } = await openDatabase(kind, blog);
    await seedBlog(store);
    const api = jsonapi(blog, {
      store,
      defaultAccess: "allow",
      context: ({ request }) => ({ user: request.headers.get("x-user") ?? "1" }),
    }).policy("post", {
      read: ({ user }) => ({ or: [{ author: { id: user } }, { editor: { id: user } }] }),
      write: ({ user }) => ({ author: { id: user } }),
    });
    return { store, ...http(api) };
  }

  test("answer each caller with their own values", async () => {
    const [sql, memory] = [await open(provider), await open("memory")];
    const paths = ["1", "2", "3", "1"].flatMap((n) => [
      `/posts/${n}?fields[post]=title`,
      `/users?filter[id][in]=${n},4&include=group,mentor`,
      `/users?page[size]=1&page[number]=${n}&sort=-posts.count,posts.count,name`,
      `/users?filter[age][gt]=${n}0&withCount=posts&include=posts&includeLimit[posts]=${n}&fields[post]=title`,
      `/comments?filter[post]=${n}&include=post&fields[post]=title`,
      `/posts?filter[publishedAt][ge]=2024-0${n}-01T00:00:00Z&filter[price][ne]=0.${n}&fields[post]=title`,
    ]);
    for (const user of ["1", "2", "4"])
      for (const path of paths) {
        const [got, wanted] = [await sql.get(path, { "x-user": user }), await memory.get(path, { "x-user": user })];
        expect([user, path, got.body]).toEqual([user, path, wanted.body]);
      }
  });

  test("write each caller's own values, nulls too, and only where that caller may", async () => {
    const { patch, get } = await open(provider);
    const rate = async (user, id, rating) =>
      (await patch(`/posts/${id}`, { data: { type: "post", id, attributes: { rating } } }, { "x-user": user })).status;
    const statuses = [await rate("1", "1", 1), await rate("2", "3", null), await rate("2", "3", 2)];
    expect([...statuses, await rate("2", "1", 3), await rate("1", "3", 4)]).toEqual([200, 200, 200, 404, 403]);
    const { body } = await get("/posts?filter[id][in]=1,3");
    expect(body.data.map(({ attributes }) => attributes.rating)).toEqual([1, 2]);
  });

  test("tell a test that comes twice from two that differ", async () => {
    const { store } = await open(provider);
    const resource = blog.resources.get("user");
    const operand = { kind: "field", field: resource.fields.get("name") };
    const named = (value) => ({ kind: "compare", operand, op: "eq", value });
    const count = (...filters) => store.count(resource, { kind: "or", filters });
    const ada = named("Ada");
    expect([await count(ada, ada), await count(ada, named("Chen")), await count(ada, ada)]).toEqual([1, 2, 1]);
  });
});
