import { type AnyElysia, Elysia } from "elysia";
import { jsonapi } from "elysia-jsonapi";
import { prismaStore } from "elysia-jsonapi/prisma";
import { shop } from "../../playground/resources.ts";
import type { Database } from "../databases.ts";
import { connectPrisma } from "./connections.ts";
import type { Contender } from "./contender.ts";

export async function open(database: Database): Promise<Contender> {
  const prisma = await connectPrisma(database);
  const api = jsonapi(shop, {
    store: prismaStore(prisma, { provider: database.provider }),
    defaultAccess: "allow",
    context: ({ request }) => ({ employeeId: request.headers.get("x-employee") }),
  }).policy("invoice", {
    read: ({ employeeId }) => employeeId !== null && { customer: { supportRep: { id: employeeId } } },
  });
  const app: AnyElysia = new Elysia().use(api.plugin({ prefix: "/api" }));
  return { app, close: () => prisma.$disconnect() };
}
