import { beforeAll, describe, expect, test } from "bun:test";
import { openBlog } from "../support/blog.ts";
import { json } from "../support/http.ts";

const is = (name, op, val) => ({ name, op, val });
const longPath = `${"mentor.".repeat(20_000)}mentor`;

describe("extreme input", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory");
  });

  const deep = "[".repeat(50_000) + "]".repeat(50_000);

  test.each([
    ["a JSON filter", `/users?filter=${deep}`],
    ["JSON to look for", `/profiles?filter[settings][jsonb_contains]=${deep}`],
    ["a filter's path", `/users?filter[${longPath}]=1`],
    ["a filter's keys", `/users?filter${"[mentor]".repeat(20_000)}=1`],
    ["an include", `/users?include=${longPath}`],
    ["a sort", `/users?sort=${longPath}`],
  ])("%s that is thousands deep meets a limit", async (_, request) => {
    expect(await blog.get(request)).toMatchObject({ status: 400, error: { code: "limit_exceeded" } });
  });

  describe.each(["__proto__", "constructor", "toString"])("the name %s", (name) => {
    test.each([
      [`include=${name}`, "unknown_name"],
      [`include=posts.${name}`, "unknown_name"],
      [`withCount=${name}`, "unknown_name"],
      [`fields[${name}]=name`, "unknown_name"],
      [`fields[user]=${name}`, "unknown_name"],
      [`sort=-${name}`, "unknown_name"],
      [`sort=group.${name}`, "unknown_name"],
      [`filter[${name}]=x`, "unknown_name"],
      [`filter[${name}][polluted]=x`, "unknown_name"],
      [`filter[group][${name}]=x`, "unknown_name"],
      [`filter[name][${name}]=x`, "invalid_filter"],
      [`filter=${json(is(name, "eq", 1))}`, "unknown_name"],
      [`filter=${json(is("age", name, 1))}`, "invalid_filter"],
      [`filter=${json({ name: "age", op: "eq", field: name })}`, "unknown_name"],
      [`filter={"${name}":{"polluted":1}}`, "invalid_filter"],
      [`filter[role]=${name}`, "invalid_filter"],
      [`page[${name}]=1`, "invalid_page"],
      [`include=posts&includeLimit[${name}]=1`, "invalid_parameter"],
      [`include=posts&includeFilter[${name}]=[]`, "invalid_parameter"],
    ])("is unknown in %s", async (query, code) => {
      expect(await blog.get(`/users?${query}`)).toMatchObject({ status: 400, error: { code } });
      expect({}).not.toHaveProperty("polluted");
    });

    test("is no id and no relationship", async () => {
      for (const start of ["/users", "/tags", "/users/1", "/users/1/relationships", "/posts/1/tags"])
        expect((await blog.get(`${start}/${name}`)).status).toBe(404);
    });

    test("is no family of parameters", async () => {
      const { status } = await blog.get(`/users?${name}[polluted]=1`);
      expect(status).toBe(name === "toString" ? 200 : 400);
      expect({}).not.toHaveProperty("polluted");
    });

    test("is an ordinary key in JSON", async () => {
      const answer = await blog.get(`/profiles?filter[settings][jsonb_contains]={"${name}":{}}`);
      expect(answer).toMatchObject({ status: 200, ids: [] });
    });
  });
});
