import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { ADA_PROFILE, blog, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { runs } from "./arbitraries.ts";

// Requests that are nearly right reach much further than noise does, so most parts come from the API's own words.

const pick = fc.constantFrom;
const resources = [...blog.resources.values()];
const odd = pick(
  "",
  " ",
  "__proto__",
  "constructor",
  "toString",
  "length",
  "@x",
  "a.b",
  "%",
  "\0",
  "\ud800",
  "'",
  "null",
  "0",
  "-1",
  "1e999",
  "9".repeat(30),
  "🎵",
);
const word = (known) => fc.oneof({ arbitrary: pick(...known), weight: 12 }, odd);
const operator = word(
  "eq ne lt ge between in notin is_ isnot like ilike contains iequals match jsonb_contains any all none has".split(" "),
);
const id = word(["1", "2", "3", "99", "bun", ADA_PROFILE, "2147483648"]);
const scalar = fc.oneof(
  odd,
  id,
  pick(
    1,
    0,
    -0.5,
    2 ** 31,
    2 ** 53,
    1e308,
    true,
    null,
    "a",
    "x@example.com",
    "1,2",
    "2024-01-01",
    "2024-02-30T00:00:00Z",
    "2024-01-01T00:00:00+02:00",
    "0.10",
    "admin",
  ),
);
const junk = fc.oneof(
  { arbitrary: scalar, weight: 5 },
  fc.array(scalar, { maxLength: 3 }),
  fc.dictionary(odd, scalar, { maxKeys: 2 }),
  fc.jsonValue({ maxDepth: 2 }),
);
const mostly = (arbitrary) => fc.oneof({ arbitrary, weight: 15 }, junk);
const encode = (text) => encodeURIComponent(String(text).toWellFormed());

function requestsFor(resource) {
  const fields = [...resource.fields.values()];
  const links = fields.filter((field) => field.target);
  const name = word(["id", ...fields.map((field) => field.name)]);
  const link = word(links.length > 0 ? links.map((each) => each.name) : ["none"]);
  const path = fc.oneof(
    name,
    name,
    word([
      "id",
      ...links.flatMap((each) => ["count", ...each.target.fields.keys()].map((next) => `${each.name}.${next}`)),
    ]),
  );
  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 3 },
      fc.record({ name: path, op: operator, val: junk }),
      fc.record({ name: path, op: operator, field: path }),
      fc.record({ name: link, op: operator, val: tie("condition") }),
      fc.dictionary(word(["and", "or", "not"]), mostly(fc.array(tie("condition"), { maxLength: 2 })), {
        minKeys: 1,
        maxKeys: 1,
      }),
    ),
  }));
  const jsonFilter = mostly(fc.array(condition, { maxLength: 2 })).map((value) => JSON.stringify(value));
  const cursor = fc
    .array(scalar, { maxLength: 3 })
    .map((keys) => Buffer.from(JSON.stringify(keys)).toString("base64url"));
  const family = (start, key, value) =>
    fc.tuple(
      key.map((each) => `${start}[${each}]`),
      value,
    );
  const parameter = fc.oneof(
    family("filter", path, scalar),
    family(
      "filter",
      fc.tuple(path, operator).map((keys) => keys.join("][")),
      scalar,
    ),
    fc.tuple(fc.constant("filter"), jsonFilter),
    fc.tuple(word(["include", "withCount", "sort"]), fc.oneof(link, path)),
    family("fields", word([resource.type]), name),
    family("page", word(["number", "size", "offset", "limit", "after", "before"]), fc.oneof(scalar, cursor)),
    fc
      .tuple(pick("includeFilter", "includeSort", "includeLimit"), link, fc.oneof(jsonFilter, scalar))
      .map(([start, key, value]) => [`${start}[${key}]`, value]),
  );
  const query = fc.oneof(
    {
      arbitrary: fc
        .array(parameter, { maxLength: 2 })
        .map((pairs) => pairs.map((pair) => pair.map(encode).join("=")).join("&")),
      weight: 15,
    },
    fc.string({ unit: pick(..."[]=&%+.,#?", "filter", "page", "%ff", "%00", "a") }),
  );
  const route = fc.oneof(
    fc.constant(""),
    fc.constant(""),
    id.map((each) => `/${encode(each)}`),
    fc
      .tuple(id, pick("", "relationships/"), link, pick("", "", "", "/1", "/%ff"))
      .map(([own, kind, name, rest]) => `/${encode(own)}/${kind}${encode(name)}${rest}`),
  );
  const identifier = mostly(
    fc.record({ type: word(links.map((each) => each.target.type).concat("user")), id: mostly(id) }),
  );
  const linkage = fc.oneof(identifier, fc.array(identifier, { maxLength: 2 }), fc.constant(null));
  const object = fc.record(
    {
      type: mostly(fc.constant(resource.type)),
      id: mostly(id),
      lid: mostly(pick("a")),
      attributes: mostly(fc.dictionary(name, junk, { maxKeys: 2 })),
      relationships: mostly(fc.dictionary(link, mostly(fc.record({ data: linkage })), { maxKeys: 1 })),
    },
    { requiredKeys: ["type"] },
  );
  const ref = fc.record(
    { type: mostly(fc.constant(resource.type)), id: mostly(id), relationship: mostly(link) },
    { requiredKeys: ["type", "id"] },
  );
  const url = route.map((rest) => `/${resource.path}${rest}`);
  const data = mostly(fc.oneof(object, object, linkage));
  const operation = mostly(
    fc.record(
      { op: word(["add", "update", "remove"]), ref: mostly(ref), href: mostly(url), data },
      { requiredKeys: ["op"] },
    ),
  );
  const body = (document) =>
    fc.oneof(
      { arbitrary: document.map((value) => JSON.stringify(value)), weight: 20 },
      fc.uint8Array({ maxLength: 8 }),
    );
  const withQuery = fc.tuple(url, query).map((parts) => parts.join("?"));
  const patch = object
    .filter((each) => typeof each.id === "string")
    .map((each) => ["PATCH", `/${resource.path}/${encode(each.id)}`, JSON.stringify({ data: each })]);
  return {
    reads: fc.tuple(fc.constant("GET"), withQuery),
    writes: fc.oneof(
      patch,
      fc.tuple(
        pick("POST", "POST", "PATCH", "DELETE"),
        fc.oneof(url, url, withQuery),
        body(mostly(fc.record({ data }))),
      ),
      fc.tuple(
        fc.constant("POST"),
        fc.constant("/operations"),
        body(fc.record({ "atomic:operations": mostly(fc.array(operation, { maxLength: 2 })) })),
      ),
    ),
  };
}

const requests = resources.map(requestsFor);

describe.each(storeKinds)("on %s", (kind) => {
  test.each(["reads", "writes"])(
    "no %s, however wrong, get a 5xx or an invalid document",
    async (sort) => {
      const logged = [];
      const api = await openBlog(kind, { logError: (error) => logged.push(error) });
      const statuses = [];
      const survives = fc.asyncProperty(
        fc.oneof(...requests.map((each) => each[sort])),
        async ([method, url, body]: any) => {
          const { status } = await api.request(method, url, body);
          expect(logged.splice(0)).toEqual([]);
          expect(status).toBeLessThan(500);
          statuses.push(status);
        },
      );
      await fc.assert(survives, runs(kind === "memory" ? 2000 : 700));
      // The requests have to be close enough to right for some to pass.
      expect(statuses.filter((status) => status < 300).length).toBeGreaterThan(statuses.length / 50);
    },
    SLOW,
  );
});
