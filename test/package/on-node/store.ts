import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { memoryStore } from "elysia-jsonapi";
import { postgres, prismaStore, sqlite } from "elysia-jsonapi/prisma";

const adapters = {
  sqlite,
  postgresql: postgres,
  mysql: (url) => new PrismaMariaDb(`${url.replace("mysql:", "mariadb:")}?connectionLimit=4`),
};

/** `client` is the path of a generated Prisma client. */
export async function open({ kind, url, client }) {
  if (kind === "memory") return { store: memoryStore() };
  const prisma = new (await import(client)).PrismaClient({ adapter: adapters[kind](url) });
  return { prisma, store: prismaStore(prisma, { provider: kind }) };
}
