import { type AnyElysia, Elysia } from "elysia";
import { jsonapi } from "elysia-jsonapi";
import { prismaStore } from "elysia-jsonapi/prisma";
import type { Database } from "../../databases.ts";
import { forum } from "../../forum/resources.ts";
import { connectPrisma } from "../connections.ts";
import type { Contender } from "../contender.ts";

export async function open(database: Database): Promise<Contender> {
  const prisma = await connectPrisma(database);
  const api = jsonapi(forum, {
    store: prismaStore(prisma, { provider: database.provider }),
    defaultAccess: "allow",
    // The rivals send neither.
    links: false,
    paging: { count: false },
  });
  const app: AnyElysia = new Elysia().use(api.plugin({ prefix: "/api" }));
  return { app, close: () => prisma.$disconnect() };
}
