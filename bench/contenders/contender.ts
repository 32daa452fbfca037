import type { AnyElysia } from "elysia";
import type { Database } from "../databases.ts";
import type { Call, Workload } from "../workloads.ts";
import { inZenStackTerms } from "./zenstack-calls.ts";

export const contenderNames = ["ours", "zenstack", "prisma", "driver"] as const;

export type ContenderName = (typeof contenderNames)[number];

export const contenderLabels: Record<ContenderName, string> = {
  ours: "Ours",
  zenstack: "ZenStack",
  prisma: "Prisma by hand",
  driver: "Driver by hand",
};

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
  linear: () => import("./linear.ts"),
};

/** A contender, or the control of the scaling checks. */
export type ServerName = keyof typeof modules;

export const openContender = async (name: ServerName, database: Database): Promise<Contender> =>
  (await modules[name]()).open(database);

export const callFor = (name: ContenderName, workload: Workload, n: number): Call =>
  name === "zenstack" ? inZenStackTerms(workload.name, workload.call(n)) : workload.call(n);
