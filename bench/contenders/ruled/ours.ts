import { type AnyElysia, Elysia } from "elysia";
import { jsonapi } from "elysia-jsonapi";
import { prismaStore } from "elysia-jsonapi/prisma";
import type { Database } from "../../databases.ts";
import { tracker } from "../../ruled/resources.ts";
import { slugOf } from "../../ruled/slug.ts";
import { connectPrisma } from "../connections.ts";
import type { Contender } from "../contender.ts";

export async function open(database: Database): Promise<Contender> {
  const prisma = await connectPrisma(database);
  const api = jsonapi(tracker, {
    store: prismaStore(prisma, { provider: database.provider }),
    defaultAccess: "deny",
    context: ({ request }) => ({ user: request.headers.get("x-user") }),
  })
    .policy("project", { read: ({ user }) => user !== null && { org: { members: { some: { user } } } } })
    .policy("issue", {
      read: ({ user }) => user !== null && { project: { org: { members: { some: { user } } } } },
      write: ({ user }) => user !== null && { project: { org: { members: { some: { user } } } } },
    })
    .before("issue", "create", ({ data }) => ({ ...data, slug: slugOf(data.title) }));
  const app: AnyElysia = new Elysia().use(api.plugin({ prefix: "/api" }));
  return { app, close: () => prisma.$disconnect() };
}
