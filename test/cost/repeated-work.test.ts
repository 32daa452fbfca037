import { beforeAll, describe, expect, test } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { http, json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const is = (name, op, val) => ({ name, op, val });
const linkage = ({ body }, name) => body.data.map((each) => each.relationships[name].data.map(({ id }) => id).join());

describe.each(storeKinds)("what many rows share, on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
  }, SLOW);

  test("a count behind a to-one sorts as it would once, however often it is named", async () => {
    blog.statements.length = 0;
    const keys = new Array(10).fill("author.posts.count").join();
    expect((await blog.get(`/posts?sort=${keys}&page[after]=`)).ids).toEqual(["3", "1", "2", "4"]);
    if (kind === "sqlite" || kind === "postgresql") expect(blog.statements[0].match(/COUNT\(/g)).toHaveLength(1);
  });

  test("such a count is null without a target, and counts rows that the filter leaves out", async () => {
    expect((await blog.get("/posts?sort=-editor.posts.count")).ids).toEqual(["1", "4", "3", "2"]);
    expect((await blog.get("/posts?filter[id]=2,3&sort=-author.posts.count,-id")).ids).toEqual(["2", "3"]);
  });

  test("the targets of a many-to-many are sorted and filtered by their own relationships", async () => {
    const sorted = await blog.get("/posts?include=tags&includeSort[tags]=posts.count,-id");
    expect(linkage(sorted, "tags")).toEqual(["sql,bun", "bun", "a/b c,sql", ""]);
    const filtered = await blog.get(
      `/posts?filter[id]=1,2&include=tags&includeFilter[tags]=${json(is("posts.title", "eq", "Joins"))}`,
    );
    expect(linkage(filtered, "tags")).toEqual(["sql", ""]);
  });

  test("a filter at its limit goes with a sort by counts", async () => {
    const filter = Array.from({ length: 99 }, (_, at) => is("comments.text", "notilike", `%${at}%`));
    const answer = await blog.get(`/posts?filter=${json(filter)}&sort=author.posts.count,editor.mentees.count`);
    expect(answer.ids).toEqual(["3", "1"]);
  });

  test.each([
    ["áGUA, 100\\% %", ["1"]],
    ["A\\_B", ["3"]],
    ["_GUA%", ["1"]],
    ["agua%", []],
  ])("the pattern %s finds the same after forty others", async (pattern, ids) => {
    const others = Array.from({ length: 40 }, (_, at) => is("bio", "ilike", `%none ${at}%`));
    expect((await blog.get(`/users?filter=${json({ or: [...others, is("bio", "ilike", pattern)] })}`)).ids).toEqual(
      ids,
    );
  });
});

describe("a user's function", () => {
  /** A function that answers after a pause, and knows how many of its calls were under way at once. */
  function gauge(answer) {
    const seen = { now: 0, most: 0, calls: 0 };
    const call = async ({ id }) => {
      seen.calls++;
      seen.most = Math.max(seen.most, ++seen.now);
      await Bun.sleep(0);
      seen.now--;
      return answer(id);
    };
    return { seen, call };
  }

  const ids = Array.from({ length: 500 }, (_, at) => String(at + 1));

  function open(get, compute) {
    const rate = resource("rate", { external: true }).computed("twice", t.Integer(), [], compute);
    const offer = resource("offer", { external: true }).belongsTo("rate", "rate");
    const api = jsonapi(schema(rate, offer), { defaultAccess: "allow", logError() {} })
      .handle("rate", "get", get)
      .handle("offer", "list", () => ids.map((id) => ({ id, rate: id })));
    return http(api).get("/offers?include=rate&page[size]=500");
  }

  test("has a bounded number of calls under way, and each record gets its own result", async () => {
    const [get, compute] = [gauge((id) => ({ id })), gauge((id) => 2 * id)];
    const { body } = await open(get.call, compute.call);
    expect(body.included.map((each) => each.attributes.twice)).toEqual(ids.map((id) => 2 * Number(id)));
    expect([get.seen.most, compute.seen.most]).toEqual([32, 32]);
  });

  test("is not called for the rest once it has failed", async () => {
    const get = gauge(() => Promise.reject(new Error("down")));
    expect((await open(get.call, () => 0)).status).toBe(500);
    await Bun.sleep(10);
    expect(get.seen.calls).toBe(32);
  });
});
