import { PrismaLibSql } from "@prisma/adapter-libsql";
import type { SqlDriverAdapterFactory } from "@prisma/client/runtime/client";
import { demand } from "../../schema/schema-error.ts";

/** A Prisma driver adapter for a SQLite file: `new PrismaClient({ adapter: sqlite("file:app.db") })`. */
export function sqlite(url: string): SqlDriverAdapterFactory {
  // The driver opens a new connection after each transaction, and would find it empty.
  demand(!/^(file:)?(:memory:|$)/.test(url), "sqlite() needs a file. To keep data in memory, use memoryStore().");
  return new PrismaLibSql({ url: /^[a-z]{2,}:/.test(url) ? url : `file:${url}` });
}
