// Drizzle's prepared relational queries. It has a schema language and a driver for each database.
import type { Database } from "../../../databases.ts";
import type { Contender } from "../../contender.ts";

export const open = async (database: Database): Promise<Contender> =>
  (await (database.provider === "sqlite" ? import("./sqlite.ts") : import("./postgres.ts"))).open(database);
