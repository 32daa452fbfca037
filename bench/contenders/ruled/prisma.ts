// Prisma's model calls, with the checks that our rules and our version make.
import type { Database } from "../../databases.ts";
import { connectPrisma } from "../connections.ts";
import type { Contender } from "../contender.ts";
import { type Issue, routes } from "./routes.ts";

/** What is used of the client, which is not generated until the benchmark runs. */
interface Client {
  project: { count(args: object): Promise<number>; findFirstOrThrow(args: object): Promise<object> };
  issue: {
    count(args: object): Promise<number>;
    create(args: object): Promise<Issue>;
    createManyAndReturn(args: object): Promise<Issue[]>;
    updateManyAndReturn(args: object): Promise<Issue[]>;
  };
  $transaction<First, Second>(calls: [Promise<First>, Promise<Second>]): Promise<[First, Second]>;
  $transaction<Result>(work: (transaction: Client) => Promise<Result>): Promise<Result>;
  $disconnect(): Promise<void>;
}

const NOT_FOUND = "P2025";

const orgsOf = (user: string) => ({ members: { some: { user } } });

export async function open(database: Database): Promise<Contender> {
  const prisma = await connectPrisma<Client>(database);
  const app = routes({
    // This measured faster than a nested `connect`, which reads the row back, and than an interactive transaction.
    async create(user, data) {
      const check = prisma.project.findFirstOrThrow({
        where: { id: data.projectId, org: orgsOf(user) },
        select: { id: true },
      });
      try {
        return (await prisma.$transaction([check, prisma.issue.create({ data })]))[1];
      } catch (error) {
        if ((error as { code?: string }).code === NOT_FOUND) return "hidden";
        throw error;
      }
    },
    // One statement, as with `update`, which measured slower.
    async update(user, id, version, changes) {
      const project = { org: orgsOf(user) };
      const [issue] = await prisma.issue.updateManyAndReturn({
        where: { id, version, project },
        data: { ...changes, version: { increment: 1 } },
      });
      // Only a refusal pays for finding its reason.
      return issue ?? ((await prisma.issue.count({ where: { id, project } })) ? "stale" : "hidden");
    },
    createAll(user, data) {
      const ids = [...new Set(data.map(({ projectId }) => projectId))];
      return prisma.$transaction(async ({ project, issue }) =>
        (await project.count({ where: { id: { in: ids }, org: orgsOf(user) } })) === ids.length
          ? issue.createManyAndReturn({ data })
          : "hidden",
      );
    },
  });
  return { app, close: () => prisma.$disconnect() };
}
