// The tracker's rows. Each is a function of its id, so a workload knows them without asking.
import type { Provider } from "elysia-jsonapi/prisma";
import { analyze, type Database, type Durability, runSql } from "../databases.ts";
import { createTables, upTo } from "../tables.ts";
import { tracker } from "./resources.ts";

export const ORGS = 400;
const MEMBERS_OF_ORG = 10;
const PROJECTS_OF_ORG = 5;
const PROJECTS = ORGS * PROJECTS_OF_ORG;
export const ISSUES = PROJECTS * 20;

/** Members, projects and issues are dealt out to the orgs in turn. */
export const orgOf = (id: number): number => 1 + ((id - 1) % ORGS);

/** One of the org's members, who is in no other org. */
export const userIn = (org: number, n: number): string => `user-${org + ORGS * (n % MEMBERS_OF_ORG)}`;

export const projectIn = (org: number, n: number): number => org + ORGS * (n % PROJECTS_OF_ORG);

export async function seed(provider: Provider, synchronous: Durability): Promise<Database> {
  const database = await createTables(tracker, provider, synchronous);
  // The database gives the ids, so that its sequences go on from the last one.
  await runSql(
    provider,
    database.url,
    `INSERT INTO "Org" (name) ${upTo(ORGS)} SELECT 'Org ' || n FROM numbers;
    INSERT INTO "Member" ("user", "orgId") ${upTo(ORGS * MEMBERS_OF_ORG)}
      SELECT 'user-' || n, 1 + (n - 1) % ${ORGS} FROM numbers;
    INSERT INTO "Project" (name, "orgId") ${upTo(PROJECTS)} SELECT 'Project ' || n, 1 + (n - 1) % ${ORGS} FROM numbers;
    INSERT INTO "Issue" (title, slug, body, priority, version, "projectId") ${upTo(ISSUES)}
      SELECT 'Issue ' || n, 'issue-' || n, 'The export stops at row ' || n || ', and shows no error.', n % 5, 1,
        1 + (n - 1) % ${PROJECTS} FROM numbers`,
  );
  await analyze(database);
  return database;
}

export const fingerprint = `SELECT count(*) AS issues, sum(version) AS versions FROM "Issue"`;
