import { expect } from "bun:test";
import { jsonapi } from "elysia-jsonapi";
import { type Provider, prismaSchema, prismaStore } from "elysia-jsonapi/prisma";
import { adapterFor, atEnd, clientClass, emptyDatabase, runScript } from "../support/databases.ts";
import { type Http, http } from "../support/http.ts";

export const postgresTypes = `CREATE EXTENSION citext; CREATE TYPE mood AS ENUM ('sad', 'glad', 'new');
  CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);`;

/** Serves resources from tables that a script has made. With `logged`, every statement goes through Prisma. */
export async function serveTables(provider: Provider, resources, script: string, { logged = false, limits = {} } = {}) {
  const [PrismaClient, url] = await Promise.all([
    clientClass(prismaSchema(resources, { provider })),
    emptyDatabase(provider),
  ]);
  await runScript(provider, url, script);
  // In another zone, the store would never trust what Prisma returns.
  if (logged && provider === "postgresql")
    await runScript(provider, url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET timezone = 'UTC'`);
  const log = logged ? [{ emit: "event", level: "query" }] : [];
  const prisma = new PrismaClient({ adapter: adapterFor(provider, url, logged), log });
  atEnd(() => prisma.$disconnect());
  const api: any = jsonapi(resources, { store: prismaStore(prisma, { provider }), defaultAccess: "allow", limits });
  return { ...http(api), api, prisma };
}

/** The ids of a list, by following its cursors from one end. A walk that repeats itself is cut short. */
export async function walk(get: Http["get"], list: string, side: "after" | "before", size = 1): Promise<string[]> {
  const ids: string[] = [];
  let link = `${list}&page[size]=${size}&page[${side}]=`;
  while (link && ids.length < 100) {
    const page = await get(link);
    expect(page.error).toBeUndefined();
    side === "after" ? ids.push(...page.ids) : ids.unshift(...page.ids);
    link = page.body.links[side === "after" ? "next" : "prev"];
  }
  return ids;
}
