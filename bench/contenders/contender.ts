import type { AnyElysia } from "elysia";
import type { Database } from "../databases.ts";

/** An app that serves the workloads at `/api`. */
export interface Contender {
  readonly app: AnyElysia;
  close(): unknown;
}

/** Imported on demand, so that a server's memory holds only its own code. */
const modules = {
  ours: () => import("./ours.ts"),
  zenstack: () => import("./zenstack.ts"),
  prisma: () => import("./by-hand/prisma.ts"),
  driver: () => import("./by-hand/driver.ts"),
  ruledOurs: () => import("./ruled/ours.ts"),
  ruledPrisma: () => import("./ruled/prisma.ts"),
  forumOurs: () => import("./forum/ours.ts"),
  forumDrizzle: () => import("./forum/drizzle/index.ts"),
  forumPostgraphile: () => import("./forum/postgraphile.ts"),
  forumPrisma: () => import("./forum/prisma.ts"),
  forumDriver: () => import("./forum/driver.ts"),
  forumDocuments: () => import("./forum/documents.ts"),
  linear: () => import("./linear.ts"),
};

/** A contender of some suite, or the control of the scaling checks. */
export type ServerName = keyof typeof modules;

export const openContender = async (name: ServerName, database: Database): Promise<Contender> =>
  (await modules[name]()).open(database);
