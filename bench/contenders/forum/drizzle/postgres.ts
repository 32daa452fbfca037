import { relations } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { integer, pgTable, text, timestamp } from "drizzle-orm/pg-core";
import type { Database } from "../../../databases.ts";
import { connectPostgres } from "../../connections.ts";
import type { Contender } from "../../contender.ts";
import { routes } from "../routes.ts";
import { queriesOn } from "./queries.ts";

const channels = pgTable("Channel", { id: integer().primaryKey(), name: text().notNull() });
const authors = pgTable("Author", { id: integer().primaryKey(), name: text().notNull(), email: text().notNull() });
const posts = pgTable("Post", {
  id: integer().primaryKey(),
  title: text().notNull(),
  body: text(),
  score: integer().notNull(),
  createdAt: timestamp({ precision: 3 }).notNull(),
  channelId: integer().notNull(),
  authorId: integer().notNull(),
});

const schema = {
  channels,
  authors,
  posts,
  channelRelations: relations(channels, ({ many }) => ({ posts: many(posts) })),
  postRelations: relations(posts, ({ one }) => ({
    channel: one(channels, { fields: [posts.channelId], references: [channels.id] }),
    author: one(authors, { fields: [posts.authorId], references: [authors.id] }),
  })),
};

export async function open(database: Database): Promise<Contender> {
  const client = await connectPostgres(database);
  const { query } = drizzle({ client, schema });
  const queries = queriesOn(channels, posts);
  const post = query.posts.findFirst(queries.post).prepare("post");
  const postPage = query.posts.findMany(queries.posts).prepare("posts");
  const channelPage = query.channels.findMany(queries.channels).prepare("channels");
  const app = routes({
    post: (id) => post.execute({ id }),
    posts: (after) => postPage.execute({ after }),
    channels: (after) => channelPage.execute({ after }),
  });
  return { app, close: () => client.end() };
}
