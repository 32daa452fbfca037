// The floor: one prepared statement for each read, written by hand.
import type { Database } from "../../databases.ts";
import { CHANNELS_IN_PAGE, LATEST, POSTS_IN_PAGE } from "../../forum/pages.ts";
import { postgresDriver, sqliteDriver } from "../by-hand/statements.ts";
import type { Contender } from "../contender.ts";
import { routes } from "./routes.ts";

export interface Post {
  id: number;
  title: string;
  body: string | null;
  score: number;
  createdAt: Date | string;
  channelId: number;
  authorId: number;
}

export interface PostWithOwners extends Post {
  author: { id: number; name: string; email: string };
  channel: { id: number; name: string };
}

export interface Channel {
  id: number;
  name: string;
  posts: Post[];
}

interface DriverReads {
  post(id: number): Promise<Post | undefined>;
  posts(after: number): Promise<PostWithOwners[]>;
  channels(after: number): Promise<Channel[]>;
}

type PostInPage = Post & { authorName: string; email: string; channelName: string };

/** The post's columns are null for a channel that has none. */
type PostInChannel = Post & { parentId: number; name: string };

const postPage = `SELECT p.*, a.name AS "authorName", a.email, c.name AS "channelName"
  FROM "Post" p JOIN "Author" a ON a.id = p."authorId" JOIN "Channel" c ON c.id = p."channelId"
  WHERE p.id > $1 ORDER BY p.id LIMIT ${POSTS_IN_PAGE}`;

const latest = `FROM "Post" WHERE "channelId" = c.id ORDER BY "createdAt" DESC, id DESC LIMIT ${LATEST}`;

const channelPage = (join: string): string => `SELECT c.id AS "parentId", c.name, p.*
  FROM (SELECT * FROM "Channel" WHERE id > $1 ORDER BY id LIMIT ${CHANNELS_IN_PAGE}) c LEFT JOIN ${join}
  ORDER BY c.id, p."createdAt" DESC, p.id DESC`;

const postOf = ({ id, title, body, score, createdAt, channelId, authorId }: Post): Post => ({
  id,
  title,
  body,
  score,
  createdAt,
  channelId,
  authorId,
});

export async function connect(database: Database): Promise<{ reads: DriverReads; close(): unknown }> {
  const isSqlite = database.provider === "sqlite";
  const driver = isSqlite ? sqliteDriver(database) : await postgresDriver(database);
  // SQLite has no LATERAL, but a correlated subquery stops after its limit too.
  const withLatest = channelPage(
    isSqlite ? `"Post" p ON p.id IN (SELECT id ${latest})` : `LATERAL (SELECT * ${latest}) p ON true`,
  );
  const reads: DriverReads = {
    post: async (id) => (await driver.all<Post>('SELECT * FROM "Post" WHERE id = $1', [id]))[0],
    posts: async (after) =>
      (await driver.all<PostInPage>(postPage, [after])).map((row) =>
        Object.assign(postOf(row), {
          author: { id: row.authorId, name: row.authorName, email: row.email },
          channel: { id: row.channelId, name: row.channelName },
        }),
      ),
    async channels(after) {
      const channels: Channel[] = [];
      for (const row of await driver.all<PostInChannel>(withLatest, [after])) {
        if (channels.at(-1)?.id !== row.parentId) channels.push({ id: row.parentId, name: row.name, posts: [] });
        if (row.id !== null) channels.at(-1)?.posts.push(postOf(row));
      }
      return channels;
    },
  };
  return { reads, close: driver.close };
}

export async function open(database: Database): Promise<Contender> {
  const { reads, close } = await connect(database);
  return { app: routes(reads), close };
}
