import { beforeAll, describe, expect, test } from "bun:test";
import { resource, schema, t } from "elysia-jsonapi";
import { checkDatabase } from "elysia-jsonapi/prisma";
import { openDatabase, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { depot } from "./depot.ts";
import { account, openLegacy } from "./legacy.ts";

const clean = { errors: [], warnings: [] };
const matching = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

describe.each(sqlKinds)("checkDatabase on %s", (provider) => {
  let prisma: any;
  beforeAll(async () => {
    prisma = await openLegacy(provider);
  }, SLOW);
  const check = (...resources: any) => checkDatabase(schema(...resources), prisma, { provider });
  const ticket = (options = {}) => resource("ticket", { table: "tickets", ...options });
  const readOnly = { operations: ["list", "get"] } as const;

  test(
    "has nothing against the tables of a printed schema",
    async () => {
      expect(await checkDatabase(depot, (await openDatabase(provider, depot)).prisma, { provider })).toEqual(clean);
    },
    SLOW,
  );

  test("has nothing against Prisma's own defaults, views, and what is kept elsewhere", async () => {
    const named = resource("named", { table: "named" }).id("string").belongsTo("owner", "account", { column: "owner" });
    const remote = resource("remote", { external: true });
    const linked = ticket(readOnly)
      .belongsTo("remote", "remote", { column: "helper", optional: true })
      .belongsTo("named", "named", { column: "secret" });
    expect(await check(account, named, remote, linked)).toEqual(clean);
  });

  test("names all that is missing at once, each with its remedy", async () => {
    const { errors } = await check(
      account
        .attr("nik", t.String())
        .manyToMany("likes", "ticket", { inverse: false })
        .manyToMany("follows", "ticket", { through: { table: "follows", column: "account" } })
        .hasMany("tickets", "ticket"),
      ticket(),
      resource("counter", { table: "countres" }),
    );
    expect(errors).toEqual(
      matching(
        /^The table "accounts" has no column "nik" for account\.nik\. Add it with a migration.*`column`\. Did you mean "nick"\?$/,
        /^The database has no join table "AccountLikes" for account\.likes\. .*`through`\.$/,
        /^The table "follows" has no column "ticketId" for account\.follows\. .*Did you mean "ticket"\?$/,
        /^The Prisma model Account has no column "nik" for account\.nik\. .*`prisma generate`/,
        /^The table "tickets" has no column "accountId" for account\.tickets\./,
        /^The Prisma model Ticket has no column "accountId" for account\.tickets\./,
        /^The database has no table "countres" for counter\. .*`table`\. Did you mean "counters"\?$/,
        /^The Prisma client has no model for the table "countres" of counter\./,
      ),
    );
  });

  test("tells a stale client from a missing table", async () => {
    const follow = resource("follow", { table: "follows", ...readOnly }).id("integer", { column: "ticket" });
    expect((await check(follow)).errors).toEqual(matching(/^The Prisma client has no model for the table "follows"/));
  });

  test("takes the case of a column's name as the database does", async () => {
    const { errors } = await check(account.attr("nick", t.Nullable(t.String()), { column: "NICK" }));
    expect(errors.filter((error) => error.startsWith("The table"))).toHaveLength(provider === "postgresql" ? 1 : 0);
  });

  test("expects no foreign keys of a database that is said to have none", async () => {
    const resources = schema(
      account,
      ticket(readOnly).belongsTo("helper", "account", { column: "helper", optional: true }),
    );
    expect((await checkDatabase(resources, prisma, { provider })).warnings).toEqual(matching(/has no foreign key/));
    expect(await checkDatabase(resources, prisma, { provider, foreignKeys: false })).toEqual(clean);
  });

  test("warns of what makes only some requests go wrong", async () => {
    const through = { table: "follows", column: "account", targetColumn: "ticket" };
    const report = await check(
      account.attr("nick", t.String()).manyToMany("follows", "ticket", { through }),
      ticket()
        .belongsTo("owner", "account", { column: "owner", optional: true })
        .belongsTo("helper", "account", { column: "helper" }),
      resource("counter", { table: "counters" }),
    );
    expect(report).toEqual({
      errors: [],
      warnings: matching(
        /^account\.nick is never null, but the column "nick" of "accounts" may be.*t\.Nullable\(\)/,
        /^account\.follows has no foreign key from the column "ticket" of "follows" to "tickets"/,
        /^The column "since" of "follows" is required and has no default, so account\.follows cannot be linked/,
        /^ticket\.owner may be null, but the column "owner" of "tickets" may not/,
        /^ticket\.helper is never null.*`optional: true`/,
        /^ticket\.owner has onDelete "setNull", but its foreign key in "tickets" has ON DELETE/,
        /^ticket\.helper has no foreign key from the column "helper" of "tickets" to "accounts"/,
        /^The column "secret" of "tickets" is required, has no default and is not declared/,
        /^counter\.id is left to a default, but the column "id" of "counters" has none/,
      ),
    });
  });
});
