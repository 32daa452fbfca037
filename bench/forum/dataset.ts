// The forum's rows.
import type { Provider } from "elysia-jsonapi/prisma";
import { analyze, type Database, type Durability } from "../databases.ts";
import { createTables, upTo } from "../tables.ts";
import { forum } from "./resources.ts";

export const CHANNELS = 1000;
export const POSTS = 1_000_000;
const AUTHORS = 10_000;

/** Times are in no relation to ids, so that one order cannot pass for the other. */
const seconds = "1700000000 + n * 7368787 % 30000000";

/** In the form that Prisma writes. */
const createdAt = (provider: Provider): string =>
  provider === "sqlite"
    ? `strftime('%Y-%m-%dT%H:%M:%f+00:00', ${seconds}, 'unixepoch')`
    : `to_timestamp(${seconds}) AT TIME ZONE 'UTC'`;

/** Posts are dealt out to the channels in turn. An index gives each channel's posts in the order of their times. */
export async function createForum(
  provider: Provider,
  synchronous: Durability,
  { channels, posts } = { channels: CHANNELS, posts: POSTS },
): Promise<Database> {
  const database = await createTables(
    forum,
    provider,
    synchronous,
    `${provider === "sqlite" ? "PRAGMA cache_size = -200000;" : ""}
    INSERT INTO "Channel" (id, name) ${upTo(channels)} SELECT n, 'Channel ' || n FROM numbers;
    INSERT INTO "Author" (id, name, email) ${upTo(AUTHORS)}
      SELECT n, 'Author ' || n, 'author' || n || '@example.com' FROM numbers;
    INSERT INTO "Post" (id, title, body, score, "createdAt", "channelId", "authorId") ${upTo(posts)}
      SELECT n, 'Post ' || n, CASE WHEN n % 7 > 0 THEN 'The export stops at row ' || n || ', and shows no error.' END,
        n % 101, ${createdAt(provider)}, 1 + (n - 1) % ${channels}, 1 + n * 7919 % 10007 % ${AUTHORS} FROM numbers;
    CREATE INDEX "Post_latest" ON "Post" ("channelId", "createdAt", id);`,
  );
  await analyze(database);
  return database;
}
