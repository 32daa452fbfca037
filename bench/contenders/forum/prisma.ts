// Prisma's model calls, in the fastest form for each database.
import { prismaSchema } from "elysia-jsonapi/prisma";
import type { Database } from "../../databases.ts";
import { CHANNELS_IN_PAGE, LATEST, POSTS_IN_PAGE } from "../../forum/pages.ts";
import { forum } from "../../forum/resources.ts";
import { clientFor } from "../../tables.ts";
import { connectPrisma } from "../connections.ts";
import type { Contender } from "../contender.ts";
import { routes } from "./routes.ts";

interface Model {
  findUnique(query: object): Promise<object | null>;
  findMany(query: object): Promise<{ id: number }[]>;
}

/** The client is generated at run time. */
interface Client {
  post: Model;
  channel: Model;
  $disconnect(): Promise<void>;
}

const page = (after: number, take: number) => ({ where: { id: { gt: after } }, orderBy: { id: "asc" }, take });

const latest = { orderBy: [{ createdAt: "desc" }, { id: "desc" }], take: LATEST };

/** A client with the preview feature that makes includes lateral joins. SQLite does not have it. */
const joiningClient = (): Promise<string> =>
  clientFor(
    prismaSchema(forum, { provider: "postgresql" }).replace(
      "generator client {",
      '$&\n  previewFeatures = ["relationJoins"]',
    ),
  );

export async function open(database: Database): Promise<Contender> {
  const joins = database.provider === "postgresql";
  const prisma = await connectPrisma<Client>(joins ? { ...database, client: await joiningClient() } : database);
  const app = routes({
    post: (id) => prisma.post.findUnique({ where: { id } }),
    posts: (after) => prisma.post.findMany({ ...page(after, POSTS_IN_PAGE), include: { author: true, channel: true } }),
    async channels(after) {
      if (joins) return prisma.channel.findMany({ ...page(after, CHANNELS_IN_PAGE), include: { posts: latest } });
      // Without joins, an include with `take` loads all the children and drops the rest in memory.
      const channels = await prisma.channel.findMany(page(after, CHANNELS_IN_PAGE));
      return Promise.all(
        channels.map(async (channel) => ({
          ...channel,
          posts: await prisma.post.findMany({ where: { channelId: channel.id }, ...latest }),
        })),
      );
    },
  });
  return { app, close: () => prisma.$disconnect() };
}
