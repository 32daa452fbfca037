import { describe, expect } from "bun:test";
import { ConflictError, jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { prismaStore } from "elysia-jsonapi/prisma";
import { blogs, changing, creating, idsOf, included, many, one, slow, visit } from "../access/scenario.ts";
import { storeKinds } from "../support/databases.ts";

// The tags of the blog, and votes for them in a store of their own.
const shapes = (onDelete) =>
  schema(
    resource("tag").id("string").attr("colour", t.Nullable(t.String())).hasMany("votes", "vote"),
    resource("vote", { external: true })
      .attr("stars", t.Integer())
      .belongsTo("tag", "tag", { optional: true, onDelete }),
  );

describe.each(storeKinds)("a resource with a store of its own, beside %s", (kind) => {
  const openBlog = blogs(kind);

  async function open(extend = (api) => api, onDelete = "restrict") {
    const { prisma } = await openBlog();
    const store = prisma ? prismaStore(prisma, { provider: kind as never }) : memoryStore();
    const base = jsonapi(shapes(onDelete), { store, defaultAccess: "allow" }).store("vote", memoryStore());
    const db = base.caller();
    if (!prisma)
      for (const id of ["bun", "sql", "a/b c"]) await db.tag.create({ id, colour: id === "bun" ? "cream" : null });
    for (const [stars, tag] of [
      [5, "bun"],
      [2, "bun"],
      [3, "sql"],
      [1, null],
    ] as const)
      await db.vote.create({ stars, tag });
    const snapshot = () => Promise.all([db.tag.list(), db.vote.list({ select: { stars: true, tag: true } })]);
    return { ...visit(extend(base), snapshot), db };
  }

  slow("is included and counted, in both directions", async () => {
    const server = await open();
    expect(included(await server.get("/votes?include=tag"))).toEqual(["tag bun", "tag sql"]);
    const { body } = await server.get(
      "/tags/bun?include=votes&includeSort[votes]=stars&includeLimit[votes]=1&withCount=votes",
    );
    expect(body.data.relationships.votes).toMatchObject({ data: [{ id: "2" }], meta: { count: 2 } });
    expect((await server.get("/votes/3/tag")).body.data.id).toBe("sql");
  });

  slow("is filtered through, in both directions, and not sorted through", async () => {
    await (await open()).lists({
      "/tags/bun/votes?sort=stars": "2,1",
      "/tags?filter[votes.stars][ge]=3": "bun,sql",
      "/tags?filter[votes][is_]=null": "a/b c",
      "/votes?filter[tag.colour]=cream": "1,2",
      "/votes?filter[tag][is_]=null": "4",
      "/votes?filter[tag.colour][is_]=null": "3,4",
      "/votes?filter[tag.votes.stars]=2": "1,2",
      "/votes?sort=tag.colour": "400 unsupported_query",
      "/tags?sort=votes.count": "400 unsupported_query",
    });
  });

  slow("keeps policies that reach across", async () => {
    const cream = { tag: { colour: "cream" }, stars: { gt: 2 } };
    const server = await open((api) => api.policy("vote", { read: cream, write: cream }));
    await server.lists({ "/votes": "1", "/tags/sql/votes": "", "/tags?filter[votes.stars][le]=3": "" });
    expect(included(await server.get("/tags?include=votes"))).toEqual(["vote 1"]);
    await server.refuses("403 forbidden", ["PATCH /votes/1/relationships/tag", one("tag", "sql")]);
  });

  slow("is linked from both sides, to targets that exist", async () => {
    const server = await open();
    await server.refuses("404 related_not_found", [
      "POST /votes",
      creating("vote", { stars: 1 }, { tag: one("tag", "x") }),
    ]);
    await server.accepts("PATCH /tags/sql/relationships/votes", many("vote", "1", "4"));
    await server.lists({ "/tags/sql/votes": "1,4", "/tags/bun/votes": "2" });
  });

  slow("restricts a delete in the other store", async () => {
    await (await open()).refuses("409 still_referenced", "DELETE /tags/bun");
  });

  slow("follows a delete in the other store", async () => {
    for (const [onDelete, all, loose] of [
      ["cascade", "3,4", "4"],
      ["setNull", "1,2,3,4", "1,2,4"],
    ]) {
      const server = await open(undefined, onDelete);
      await server.accepts("DELETE /tags/bun");
      await server.lists({ "/votes": all, "/votes?filter[tag][is_]=null": loose });
      const { data } = (await server.get("/votes")).body;
      expect(idsOf(data.filter((each) => each.relationships.tag.data === null)).join()).toBe(loose);
    }
  });

  slow("is rolled back together with the other store", async () => {
    const server = await open((api) =>
      api.after("vote", "update", async ({ db }) => {
        await db.tag.update("sql", { colour: "blue" });
        throw new ConflictError();
      }),
    );
    const update = changing("vote", "1", { stars: 0 });
    const operations = [
      { op: "add", ...changing("tag", "new") },
      { op: "add", ...creating("vote", { stars: 4 }, { tag: one("tag", "new") }) },
      { op: "update", ...update },
    ];
    await server.refuses(
      "409 conflict",
      ["PATCH /votes/1", update],
      ["POST /operations", { "atomic:operations": operations }],
    );
  });
});
