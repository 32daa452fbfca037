import { beforeAll, describe, expect, test } from "bun:test";
import { sql, t } from "elysia-jsonapi";
import { pythonClients } from "elysia-jsonapi/dialects";
import { storeKinds } from "../support/databases.ts";
import { json, MEDIA_TYPE } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { openOffice } from "./office.ts";

const is = (name, op, val) => ({ name, op, val });
const filter = (...conditions) => `/members?filter=${json(conditions)}`;
const one = (type, id) => ({ data: { type, id } });
const many = (type, ...ids) => ({ data: ids.map((id) => ({ type, id })) });

/** The official schema has no `status_code`, so an error is read unchecked. */
async function refused({ app }, method, path, body?) {
  const init = { method, headers: { "content-type": MEDIA_TYPE }, body: body && JSON.stringify(body) };
  const response = await app.handle(new Request(`http://localhost${path}`, init));
  const { errors } = await response.json();
  expect(errors[0].status_code).toBe(response.status);
  return `${response.status} ${errors[0].code}`;
}

describe.each(storeKinds)("the reads of the Python libraries' docs, on %s", (kind) => {
  let office: any;
  beforeAll(async () => {
    office = await openOffice(kind);
  }, SLOW);

  test.each([
    ["/members", "1234"],
    ["/members/", "1234"],
    [filter(is("first_name", "eq", "Kofi")), "34"],
    [filter(is("first_name", "eq", "Kofi"), is("nickname", "eq", "K")), "3"],
    [filter({ name: "first_name", op: "eq", field: "nickname" }), "1"],
    [filter(is("team.id", "eq", "1")), "12"],
    [filter(is("team.name", "ilike", "%ADMIN%")), "12"],
    [filter(is("team", "has", is("name", "eq", "Sales"))), "3"],
    [filter(is("laptops", "any", is("serial", "ilike", "%birch%"))), "3"],
    [filter(is("laptops.serial", "ilike", "%alder%")), "1"],
    [filter(is("laptops.id", "eq", "2")), "3"],
    [
      filter(is("team.name", "ilike", "%s%"), {
        or: [
          { not: is("score", "lt", 1) },
          { and: [is("first_name", "like", "%Jim%"), is("joined_at", "gt", "1990-01-01")] },
        ],
      }),
      "12",
    ],
    [filter(is("nickname", "is_", null)), "24"],
    [filter(is("nickname", "isnot", null)), "13"],
    [filter(is("first_name", "is_", "Noor")), "1"],
    [filter(is("first_name", "isnot", "Kofi")), "12"],
    [filter(is("first_name", "in_", ["Noor", "Jimena"])), "12"],
    [filter(is("first_name", "notin_", ["Noor", "Jimena"])), "34"],
    [filter(is("first_name", "notlike", "K%"), is("first_name", "notilike", "n%")), "2"],
    [filter(is("first_name", "startswith", "Ji"), is("first_name", "endswith", "na")), "2"],
    [filter(is("first_name", "match", "noor")), "1"],
    [filter(is("score", "between", [4, 5]), is("score", "ge", 4.5), is("score", "le", 4.5), is("score", "ne", 0)), "1"],
    [filter(is("skills", "in", "sql")), "1"],
    [filter(is("skills", "in", ["go", "css"])), "13"],
    [filter(is("meta", "jsonb_contains", { city: "Porto" })), "2"],
    [filter(is("member.meta", "jsonb_contains", { city: "Porto", floor: 2 })), "2"],
    ["/members?filter[first_name]=Kofi&filter[nickname]=K", "3"],
    ["/members?filter[team_id]=1", "12"],
    ["/members?filter[laptops]=2", "3"],
    ["/members?filter[first_name]=Noor,Jimena", "12"],
    ["/members?filter[first_name][ne]=Kofi", "12"],
    ["/members?filter[is-active]=False", "2"],
    ["/members?filter[score]=4.5", "1"],
    ["/members?filter[team][name]=Sales", "3"],
    ["/members?filter[joined_at][year]=2020", "23"],
    ["/members?filter[joined_at][month]=12", "13"],
    ["/members?filter[joined_at][day]=29", "2"],
    ["/members?sort=first_name", "2341"],
    ["/members?sort=-first-name,-id", "1432"],
    ["/members?page[size]=3&page[number]=2", "4"],
    ["/members?page[size]=0", "1234"],
    ["/members?page[offset]=1&page[limit]=2", "23"],
    ["/members?page[after]=&page[size]=1", "1"],
    ["/members?foo_bar=1", "1234"],
    ["/members/1/laptops", "1"],
    ["/members/1/relationships/laptops", "1"],
    ["/teams", "1"],
    ["/v0/squads?page[number]=2", "2"],
    ["/v0/squads/2/members", "3"],
    ["/teams?page[size]=2", "12"],
    ["/teams?filter[name]=ALE", "2"],
  ])("%s", async (path, ids) => {
    const answer = await office.get(path);
    expect([answer.status, answer.ids.join("")]).toEqual([200, ids]);
  });

  test("a list has its count and its pages", async () => {
    const { body } = await office.get("/members?page[size]=3");
    expect([body.meta, (await office.get(body.links.last)).ids]).toEqual([{ count: 4, totalPages: 2 }, ["4"]]);
  });

  test("includes and fieldsets", async () => {
    const { body } = await office.get(
      "/members/1?include=laptops.owner,loans.laptop&fields[laptop]=serial&fields[member]=display_name,laptops,loans",
    );
    expect(body.data.attributes).toEqual({ display_name: "NOOR" });
    expect(body.included.map(({ attributes }) => Object.values(attributes).join()).sort()).toEqual([
      "Alder 1",
      "Cedar 3",
      "For a week",
    ]);
    expect((await office.get("/laptops/2/owner")).body.data.id).toBe("3");
  });

  test.each([
    ["/members/9", "404 not_found"],
    ["/members?foo=1", "400 unknown_parameter"],
    ["/members?filter[first_name][like]=%admin%", "400 invalid_encoding"],
    [filter({ name: "first_name", op: "eq", field: "joined_at" }), "400 invalid_filter"],
    [filter(is("first_name", "op", "~")), "400 invalid_filter"],
    ["/members?filter[joined_at][month]=13", "400 invalid_filter"],
    ["/members?page[after]=0", "400 invalid_page"],
    ["/members?page[number]=-1", "400 invalid_page"],
    ["/teams?filter[name][ne]=Sales", "400 invalid_filter"],
    ["/teams?page[size]=3", "400 page_too_large"],
    ["/badges?page[size]=0", "400 invalid_page"],
  ])("%s is refused", async (path, answer) => {
    expect(await refused(office, "GET", path)).toBe(answer);
  });
});

describe.each(storeKinds)("the writes of the Python libraries' docs, on %s", (kind) => {
  test(
    "create, update and delete",
    async () => {
      const office = await openOffice(kind);
      const attributes = { first_name: "Uma", joined_at: "2021-03-04T05:06:07.089000" };
      const relationships = { laptops: many("laptop", "3") };
      const made = await office.post("/members/?include=laptops", {
        data: { type: "member", id: "77", attributes, relationships },
      });
      expect([made.status, made.body.links.self, made.body.included[0].id]).toEqual([201, "/members/5", "3"]);
      expect(made.body.data.attributes.joined_at).toBe("2021-03-04T05:06:07.089Z");
      const changed = await office.patch("/members/5", {
        data: { type: "member", id: 5, attributes: { nickname: "U" } },
      });
      expect([changed.body.data.attributes.nickname, changed.body.links.self]).toEqual(["U", "/members/5"]);
      expect(
        await refused(office, "PATCH", "/members/5", {
          data: { type: "member", id: "5", attributes: { first_name: "" } },
        }),
      ).toBe("422 invalid_value");
      const gone = await office.delete("/members/5");
      expect([gone.status, gone.body.meta]).toEqual([200, { message: "Object successfully deleted" }]);
      const id = crypto.randomUUID();
      expect(
        (await office.post("/badges", { data: { type: "badge", id, attributes: { label: "x" } } })).body.data.id,
      ).toBe(id);
      const bulk = await office.delete("/members?filter[first_name]=Kofi");
      expect([bulk.ids, bulk.body.data[0].attributes.nickname, bulk.body.meta.count]).toEqual([["3", "4"], "K", 2]);
      expect(await refused(office, "DELETE", "/members")).toStartWith("400");
      expect((await office.get("/members")).ids).toEqual(["1", "2"]);
    },
    SLOW,
  );

  test("relationships, to-many and to-one", async () => {
    const office = await openOffice(kind);
    const [laptops, owner] = ["/members/1/relationships/laptops", "/laptops/3/relationships/owner"];
    const said = async (method, path, body) => (await office.request(method, path, body)).body.meta.message;
    expect(await said("POST", laptops, many("laptop", "3"))).toBe("Relationship successfully created");
    expect(await said("PATCH", laptops, many("laptop", "2", "3"))).toBe("Relationship successfully updated");
    expect(await said("DELETE", laptops, many("laptop", "3"))).toBe("Relationship successfully updated");
    expect((await office.get(laptops)).ids).toEqual(["2"]);
    expect(await refused(office, "DELETE", owner, one("member", "2"))).toBe("409 conflict");
    await office.post(owner, one("member", "2"));
    expect(await refused(office, "POST", owner, one("member", "3"))).toBe("409 conflict");
    expect(await refused(office, "DELETE", owner, one("member", "3"))).toBe("409 conflict");
    expect((await office.get(owner)).body.data.id).toBe("2");
    await office.delete(owner, one("member", "2"));
    expect((await office.get(owner)).body.data).toBeNull();
  });

  test("atomic operations, with local ids", async () => {
    const office = await openOffice(kind);
    const { body } = await office.atomic([
      {
        op: "add",
        data: { type: "member", lid: "new", attributes: { first_name: "Uma", joined_at: "2021-03-04T05:06:07" } },
      },
      {
        op: "add",
        data: {
          type: "laptop",
          attributes: { serial: "Elm" },
          relationships: { owner: { data: { type: "member", lid: "new" } } },
        },
      },
      { op: "update", data: { type: "laptop", id: "1", attributes: { serial: "Fir" } } },
      { op: "remove", ref: { type: "laptop", id: "2" } },
    ]);
    expect(body["atomic:results"][0].data.attributes.joined_at).toBe("2021-03-04T05:06:07.000Z");
    expect([(await office.get("/members/5/laptops")).ids, (await office.get("/laptops")).ids]).toEqual([
      ["4"],
      ["1", "3", "4"],
    ]);
  });
});

describe("what a project adds", () => {
  const open = (extend) => openOffice("sqlite", (api) => extend(api).use(pythonClients()));

  test("an operator in SQL", async () => {
    const office = await open((api) =>
      api.operator(
        "ilike_in_str_array",
        { on: ["array"], value: t.String() },
        ({ column, value }) => sql`lower(${column}) LIKE ${`%${value}%`}`,
      ),
    );
    expect((await office.get(filter(is("skills", "ilike_in_str_array", "cs")))).ids).toEqual(["3"]);
  });

  test("a replaced operator is for clients, and rules keep the built-in one", async () => {
    const office = await open((api) =>
      api
        .operator("eq", { on: ["string"], value: t.String() }, ({ value }) => ({ istartswith: value }))
        .policy("laptop", { read: () => ({ serial: { eq: "Alder" } }) }),
    );
    expect([(await office.get("/members?filter[nickname][eq]=no")).ids, (await office.get("/laptops")).ids]).toEqual([
      ["1"],
      [],
    ]);
  });

  test("a named filter with an attribute's name takes the plain form alone", async () => {
    const office = await open((api) =>
      api.filter("laptop", "serial", t.String(), ({ value }) => ({ serial: { endswith: value } })),
    );
    expect((await office.get("/laptops?filter[serial]=2")).ids).toEqual(["2"]);
    expect((await office.get("/laptops?filter[serial][eq]=Alder 1")).ids).toEqual(["1"]);
  });

  test("a route below a resource has its own status and body", async () => {
    const office = await open((api) =>
      api.route("POST", "/members/:id/avatar", ({ params }) => Response.json({ of: params.id }, { status: 202 })),
    );
    const response = await office.app.handle(new Request("http://localhost/members/2/avatar", { method: "POST" }));
    expect([response.status, await response.json()]).toEqual([202, { of: "2" }]);
    expect((await office.get("/members/2/team")).body.data.id).toBe("1");
  });

  test("OpenAPI has each resource's page sizes and operators", async () => {
    const { parameters } = (await open((api) => api)).api.openapi().components;
    expect(parameters["Team.page.size"].schema.maximum).toBe(2);
    expect(Object.keys(parameters["Team.filter.name"].schema.anyOf[1].properties)).toEqual(["eq", "ilike"]);
  });
});

test("with no plugin, the released answers stand", async () => {
  const office = await openOffice("memory", (api) => api);
  const joining = (joined_at) => ({ data: { type: "member", attributes: { first_name: "Uma", joined_at } } });
  expect((await office.post("/members", joining("2021-03-04T05:06:07"))).status).toBe(422);
  expect((await office.post("/members", { data: { type: "members", attributes: {} } })).status).toBe(409);
  expect((await office.get("/members/1")).body.data.relationships.laptops.data).toBeUndefined();
  expect((await office.delete("/members?filter[first_name]=Kofi")).status).toBe(204);
  expect((await office.delete("/members/2")).status).toBe(204);
});
