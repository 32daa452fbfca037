import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { pythonClients } from "elysia-jsonapi/dialects";
import { openDatabase, type StoreKind } from "../support/databases.ts";
import { http } from "../support/http.ts";

/** Declared as a project that comes from Python would be: with snake-case names, and its old paths. */
const resources = schema(
  resource("team", { path: ["teams", "v0/squads"], pageSize: 1, maxPageSize: 2 })
    .attr("name", t.String(), { operators: ["eq", "ilike"], defaultOperator: "icontains" })
    .hasMany("members", "member"),
  resource("member", { bulkDelete: true })
    .attr("first_name", t.String({ minLength: 1 }), { commaSeparated: true })
    .attr("nickname", t.Nullable(t.String()))
    .attr("is_active", t.Boolean(), { default: true })
    .attr("score", t.Number(), { default: 0 })
    .attr("joined_at", t.Nullable(t.DateTime()))
    .attr("skills", t.Array(t.String()), { default: [] })
    .attr("meta", t.Json(), { default: {} })
    .computed("display_name", t.String(), ["first_name"], ({ first_name }) => first_name.toUpperCase())
    .belongsTo("team", "team", { optional: true })
    .hasMany("laptops", "laptop")
    .hasMany("loans", "loan"),
  resource("laptop").attr("serial", t.String()).belongsTo("owner", "member", { optional: true }),
  resource("loan")
    .attr("note", t.String())
    .belongsTo("member", "member", { onDelete: "cascade" })
    .belongsTo("laptop", "laptop"),
  resource("badge", { unpaged: false }).id("uuid", { clientGenerated: true }).attr("label", t.String()),
);

export async function openOffice(kind: StoreKind, extend = (api) => api.use(pythonClients())) {
  const { store } = await openDatabase(kind, resources);
  const base = jsonapi(resources, { store, defaultAccess: "allow" });
  const db = base.caller();
  await db.team.createMany([{ name: "Site admins" }, { name: "Sales" }]);
  const at = (day: string) => new Date(`${day}T23:30:00Z`);
  await db.member.createMany([
    { first_name: "Noor", nickname: "Noor", score: 4.5, joined_at: at("2019-12-31"), skills: ["go", "sql"], team: "1" },
    {
      first_name: "Jimena",
      is_active: false,
      joined_at: at("2020-02-29"),
      meta: { city: "Porto", floor: 2 },
      team: "1",
    },
    { first_name: "Kofi", nickname: "K", joined_at: at("2020-12-01"), skills: ["css"], team: "2" },
    { first_name: "Kofi" },
  ]);
  await db.laptop.createMany([
    { serial: "Alder 1", owner: "1" },
    { serial: "Birch 2", owner: "3" },
    { serial: "Cedar 3" },
  ]);
  await db.loan.create({ note: "For a week", member: "1", laptop: "3" });
  const api = extend(base);
  return { ...http(api), api, db };
}
