import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const OTHER_PROFILE = "f0000000-0000-4000-8000-000000000000";
const TOKEN = "abcdef01-2345-4678-89ab-cdef01234567";
const texts = [
  "Água",
  "agua",
  "ÁGUA viva",
  "50%",
  "500",
  "a_b",
  "axb",
  "a\\b",
  "a*b?[c]",
  "a.b",
  "one\ntwo",
  "ΟΔΟΣ",
  "😀",
  `'"{},`,
  "",
];

describe.each(storeKinds)("operators on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
    for (const name of texts) await blog.db.group.create({ name });
    await blog.db.profile.create({
      id: OTHER_PROFILE,
      user: "2",
      born: new Date("2007-03-01"),
      token: TOKEN,
      address: { city: "Porto" },
      settings: { theme: "light", pins: [2, { at: 0.5 }], flags: { beta: true, old: null }, "a.b": "1" },
    });
  }, SLOW);

  async function found(path) {
    const { error, ids } = await blog.get(path);
    expect(error).toBeUndefined();
    return ids;
  }

  // Each field has a value that some rows are below, at and above, where it can.
  describe.each([
    ["users", "id", "2", ["1"], ["2"], ["3", "4"], []],
    ["users", "name", "Brian", ["1"], ["2"], ["3", "4"], []],
    ["users", "age", "36", ["2"], ["1", "3"], [], ["4"]],
    ["posts", "rating", "4.5", ["3"], ["1"], [], ["2", "4"]],
    ["posts", "views", "5", ["3", "4"], ["2"], ["1"], []],
    ["posts", "price", "0.1", [], ["1"], ["2"], ["3", "4"]],
    ["posts", "publishedAt", "2024-01-01T12:00:00Z", ["1"], ["3"], ["4"], ["2"]],
    ["profiles", "born", "1990-12-10", [], [ADA_PROFILE], [OTHER_PROFILE], []],
    ["profiles", "token", TOKEN.toUpperCase(), [], [OTHER_PROFILE], [], [ADA_PROFILE]],
    ["tags", "id", "bun", ["a/b c"], ["bun"], ["sql"], []],
  ])("comparing %s by %s with %s", (path, field, value, below, at, above, missing) => {
    test.each([
      ["eq exact in in_", value, at],
      ["ne notin notin_ not_in", value, [...below, ...above, ...missing]],
      ["lt", value, below],
      ["le lte", value, [...below, ...at]],
      ["gt", value, above],
      ["ge gte", value, [...at, ...above]],
      ["between range", `${value},${value}`, at],
      ["is_", "null", missing],
      ["isnull", "true", missing],
      ["isnot is_not", "null", [...below, ...at, ...above]],
    ])("%s", async (names, given, expected) => {
      for (const op of names.split(" "))
        expect(await found(`/${path}?filter[${field}][${op}]=${given}`), op).toEqual(expected.toSorted());
    });
  });

  test.each([
    ["/users?filter[role][eq]=writer", "2,3"],
    ["/users?filter[role][ne]=writer", "1,4"],
    ["/users?filter[role][notin]=writer,admin", "4"],
    ["/users?filter[age][between]=17,35", "2"],
    ["/users?filter[age][between]=36,17", ""],
    ["/users?filter[age][lt]=9007199254740991", "1,2,3"],
    ["/users?filter[age][in]=17,3000000000", "2"],
    ["/users?filter[age][in]=", ""],
    ["/users?filter[age][notin]=", "1,2,3,4"],
    ["/posts?filter[published][ne]=true", "2"],
    ["/posts?filter[published][in]=true,false", "1,2,3,4"],
    ["/posts?filter[published][is_]=false", "2"],
    ["/posts?filter[published][isnot]=false", "1,3,4"],
    ["/posts?filter[views][eq]=9007199254740993", "1"],
    ["/posts?filter[views][eq]=9007199254740992", ""],
    ["/posts?filter[views][gt]=9007199254740992", "1"],
    ["/posts?filter[views][in]=9007199254740992,5", "2"],
    ["/posts?filter[views][in]=9007199254740993,5", "1,2"],
    ["/posts?filter[views][lt]=9223372036854775807", "1,2,3,4"],
    ["/posts?filter[price][gt]=9", "2"],
    ["/posts?filter[price][lt]=0.101", "1"],
    ["/posts?filter[price][eq]=0.101", ""],
    ["/posts?filter[price][in]=12.000,-1", "2"],
    ["/posts?filter[rating][in]=3,4.5", "1,3"],
    ["/posts?filter[rating][lt]=1e308", "1,3"],
    ["/posts?filter[keywords][in]=news", "1,2"],
    ["/posts?filter[keywords][in]=intro,other", "1"],
    ["/posts?filter[keywords][in]=new,NEWS", ""],
    ["/posts?filter[keywords][notin]=intro", "2,3,4"],
    [`/posts?filter=${json({ name: "keywords", op: "in", val: "intro" })}`, "1"],
    [`/posts?filter=${json({ name: "keywords", op: "in", val: ["intro", "news", `'"{\\`] })}`, "1,2"],
    [`/posts?filter=${json({ name: "keywords", op: "in", val: [] })}`, ""],
    [`/posts?filter[keywords][jsonb_contains]=${json(["news", "intro"])}`, "1"],
    ["/users?filter[bio][match]=", "1,3"],
    ["/users?filter[bio][contains]=", "1,3"],
    ["/users?filter[bio][notcontains]=_", "1,2,4"],
    ["/users?filter[name][iexact]=ADA", "1"],
    ["/users?filter[bio][notlike]=%25fresh", "2,3,4"],
    ["/users?filter[bio][notlike]=%25FRESH", "1,2,3,4"],
    ["/users?filter[bio][notilike]=%25FRESH", "2,3,4"],
    ["/tags?filter[id][startswith]=a/", "a/b c"],
  ])("%s finds [%s]", async (path, ids) => {
    expect((await found(path)).join()).toBe(ids);
  });

  test.each([
    ["eq", "agua", ["agua"]],
    ["eq", "", [""]],
    ["eq", "a_b", ["a_b"]],
    ["in", [`'"{},`, "a\\b", "NULL"], ["a\\b", `'"{},`]],
    ["contains", "gua", ["Água", "agua"]],
    ["contains", "água", []],
    ["startswith", "Á", ["Água", "ÁGUA viva"]],
    ["startswith", "A", []],
    ["endswith", "B", []],
    ["endswith", "a", ["Água", "agua", "ÁGUA viva"]],
    ["icontains", "água", ["Água", "ÁGUA viva"]],
    ["icontains", "AGUA", ["agua"]],
    ["istartswith", "águ", ["Água", "ÁGUA viva"]],
    ["iendswith", "GUA", ["Água", "agua"]],
    ["iequals", "áGUA", ["Água"]],
    ["iequals", "οδος", ["ΟΔΟΣ"]],
    ["iequals", "οδοσ", ["ΟΔΟΣ"]],
    ["iequals", "ONE", []],
    ["iequals", "", [""]],
    ["match", " VIVA  água ", ["ÁGUA viva"]],
    ["match", "água seca", []],
    ["match", "%", ["50%"]],
    ["contains", "%", ["50%"]],
    ["icontains", "0%", ["50%"]],
    ["contains", "_", ["a_b"]],
    ["iequals", "A_B", ["a_b"]],
    ["startswith", "a_", ["a_b"]],
    ["endswith", "%", ["50%"]],
    ["contains", "\\", ["a\\b"]],
    ["icontains", "\\B", ["a\\b"]],
    ["contains", "*", ["a*b?[c]"]],
    ["contains", "?[c]", ["a*b?[c]"]],
    ["icontains", "[C]", ["a*b?[c]"]],
    ["icontains", ".", ["a.b"]],
    ["icontains", `'"{`, [`'"{},`]],
    ["icontains", "^(a|b)+$", []],
    ["like", "50%", ["50%", "500"]],
    ["like", "50\\%", ["50%"]],
    ["like", "a_b", ["a_b", "axb", "a\\b", "a.b"]],
    ["like", "a\\_b", ["a_b"]],
    ["like", "A_B", []],
    ["like", "_gua", ["Água", "agua"]],
    ["like", "_", ["😀"]],
    ["like", "one_two", ["one\ntwo"]],
    ["like", "a*", []],
    ["ilike", "_", ["😀"]],
    ["ilike", "ONE%O", ["one\ntwo"]],
    ["ilike", "água%", ["Água", "ÁGUA viva"]],
  ])("text: %s %j", async (op, val, expected) => {
    const { body } = await blog.get(`/teams?filter[id][gt]=3&filter=${json({ name: "name", op, val })}`);
    expect(body.data.map(({ attributes }) => attributes.name)).toEqual(expected);
  });

  test("a pattern that ends in a backslash is not an error", async () => {
    for (const op of ["like", "ilike"]) expect(await found(`/teams?filter[name][${op}]=a%5C`)).toEqual([]);
  });

  test.each([
    [{}, [ADA_PROFILE, OTHER_PROFILE]],
    [{ theme: "dark" }, [ADA_PROFILE]],
    [{ theme: "DARK" }, []],
    [{ pins: [2] }, [ADA_PROFILE, OTHER_PROFILE]],
    [{ pins: [2, 1, 1], theme: "dark" }, [ADA_PROFILE]],
    [{ pins: 2 }, []],
    [{ pins: ["2"] }, []],
    [{ pins: [true] }, []],
    [{ pins: {} }, []],
    [{ pins: [{ at: 0.5 }] }, [OTHER_PROFILE]],
    [{ flags: { beta: true, old: null } }, [OTHER_PROFILE]],
    [{ flags: { beta: 1 } }, []],
    [{ absent: null }, []],
    [{ "a.b": "1" }, [OTHER_PROFILE]],
    [{ "'); --": '"' }, []],
    [[], []],
  ])("JSON that contains %j", async (val, ids) => {
    expect(await found(`/profiles?filter[settings][jsonb_contains]=${json(val)}`)).toEqual(ids);
    expect(await found(`/profiles?filter=${json({ name: "settings", op: "jsonb_contains", val })}`)).toEqual(ids);
  });

  test("JSON that is null contains nothing", async () => {
    const inPorto = { name: "address", op: "jsonb_contains", val: { city: "Porto" } };
    expect(await found(`/profiles?filter=${json(inPorto)}`)).toEqual([OTHER_PROFILE]);
    expect(await found(`/profiles?filter=${json({ not: inPorto })}`)).toEqual([ADA_PROFILE]);
    expect(await found("/profiles?filter[address][is_]=null")).toEqual([ADA_PROFILE]);
  });

  describe.each([
    ["UTC", 0],
    ["America/Los_Angeles", 480],
    ["Asia/Kolkata", -330],
  ])("with the server in %s", (zone, offset) => {
    const original = Intl.DateTimeFormat().resolvedOptions().timeZone;
    beforeAll(() => {
      process.env.TZ = zone;
    });
    afterAll(() => {
      process.env.TZ = original;
    });

    test.each([
      ["[eq]=2024-01-01T10:00:00Z", "1"],
      ["[eq]=2024-01-01T12:00:00%2B02:00", "1"],
      ["[eq]=2024-01-01T12:00:00+02:00", "1"],
      ["[eq]=2024-01-01T07:00:00.000-05:00", "3"],
      ["[eq]=2024-01-01T12:00:00", "3"],
      ["[in]=2024-01-01T11:00:00%2B01:00,2024-06-01T00:00:00Z", "1,4"],
      ["[gt]=2024-01-01T09:59:59.999Z", "1,3,4"],
      ["[lt]=2024-01-01T10:00:00.001Z", "1"],
      ["[ge]=2024-06-01", "4"],
      ["[between]=0001-01-01T00:00:00Z,9999-12-31T23:59:59Z", "1,3,4"],
    ])("publishedAt%s finds [%s]", async (condition, ids) => {
      expect((await found(`/posts?filter[publishedAt]${condition}`)).join()).toBe(ids);
    });

    test("dates and times are read and written as they were stored", async () => {
      expect(new Date("2024-01-01T00:00:00Z").getTimezoneOffset()).toBe(offset);
      expect((await blog.get("/profiles?filter[born]=1990-12-10")).body.data[0].attributes.born).toBe("1990-12-10");
      expect((await blog.get("/posts/1")).body.data.attributes.publishedAt).toBe("2024-01-01T10:00:00.000Z");
    });
  });
});

describe("operators and values that do not fit", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory");
  });

  test.each([
    ["users", "filter[age][like]", "3%25"],
    ["users", "filter[id][contains]", "1"],
    ["users", "filter[role][gt]", "admin"],
    ["users", "filter[role][icontains]", "adm"],
    ["users", "filter[name][jsonb_contains]", "{}"],
    ["users", "filter[group][like]", "1"],
    ["posts", "filter[published][lt]", "true"],
    ["posts", "filter[publishedAt][startswith]", "2024"],
    ["posts", "filter[keywords][eq]", "news"],
    ["posts", "filter[keywords][contains]", "news"],
    ["profiles", "filter[settings][in]", "1"],
    ["profiles", "filter[settings]", "{}"],
    ["profiles", "filter[token][like]", "a%25"],
    ["users", "filter[id]", "abc"],
    ["users", "filter[group]", "1,x"],
    ["users", "filter[age]", ""],
    ["users", "filter[age]", "17,"],
    ["users", "filter[age][eq]", "17,36"],
    ["users", "filter[age][gt]", "1.5"],
    ["users", "filter[age][gt]", "0x10"],
    ["users", "filter[age][gt]", "null"],
    ["users", "filter[age][between]", "1"],
    ["users", "filter[age][between]", "1,2,3"],
    ["users", "filter[age][is_]", "old"],
    ["users", "filter[role]", "ADMIN"],
    ["users", "filter[name]", "a%00"],
    ["users", "filter[name][contains]", "%00"],
    ["posts", "filter[published]", "yes"],
    ["posts", "filter[rating][gt]", "NaN"],
    ["posts", "filter[rating][gt]", "1e999"],
    ["posts", "filter[views]", "9223372036854775808"],
    ["posts", "filter[price]", "cheap"],
    ["posts", "filter[publishedAt][gt]", "yesterday"],
    ["posts", "filter[publishedAt][gt]", "2024-02-30T00:00:00Z"],
    ["posts", "filter[publishedAt][gt]", "2024-01-01T25:00:00Z"],
    ["profiles", "filter[born]", "1990-13-01"],
    ["profiles", "filter[token]", "abc"],
    ["profiles", "filter[settings][jsonb_contains]", "{"],
    ["profiles", "filter[settings][jsonb_contains]", json({ a: "\0" })],
  ])("on %s, %s=%s is refused", async (path, parameter, value) => {
    const error = { code: "invalid_filter", source: { parameter } };
    expect(await blog.get(`/${path}?${parameter}=${value}`)).toMatchObject({ status: 400, error });
  });
});
