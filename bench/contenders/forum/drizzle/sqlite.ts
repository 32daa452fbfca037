import { relations } from "drizzle-orm";
import { drizzle } from "drizzle-orm/bun-sqlite";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { Database } from "../../../databases.ts";
import { connectSqlite } from "../../connections.ts";
import type { Contender } from "../../contender.ts";
import { routes } from "../routes.ts";
import { queriesOn } from "./queries.ts";

const channels = sqliteTable("Channel", { id: integer().primaryKey(), name: text().notNull() });
const authors = sqliteTable("Author", { id: integer().primaryKey(), name: text().notNull(), email: text().notNull() });
const posts = sqliteTable("Post", {
  id: integer().primaryKey(),
  title: text().notNull(),
  body: text(),
  score: integer().notNull(),
  createdAt: text().notNull(),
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

export function open(database: Database): Contender {
  const client = connectSqlite(database);
  const { query } = drizzle({ client, schema });
  const queries = queriesOn(channels, posts);
  const post = query.posts.findFirst(queries.post).prepare();
  const postPage = query.posts.findMany(queries.posts).prepare();
  const channelPage = query.channels.findMany(queries.channels).prepare();
  const app = routes({
    post: (id) => post.get({ id }),
    posts: (after) => postPage.all({ after }),
    channels: (after) => channelPage.all({ after }),
  });
  return { app, close: () => client.close() };
}
