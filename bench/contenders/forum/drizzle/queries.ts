// The relational queries, which are the same on both databases.
import { asc, type Column, desc, eq, gt, sql } from "drizzle-orm";
import { CHANNELS_IN_PAGE, LATEST, POSTS_IN_PAGE } from "../../../forum/pages.ts";

export const queriesOn = (channels: { id: Column }, posts: { id: Column; createdAt: Column }) => ({
  post: { where: eq(posts.id, sql.placeholder("id")) },
  posts: {
    where: gt(posts.id, sql.placeholder("after")),
    orderBy: asc(posts.id),
    limit: POSTS_IN_PAGE,
    with: { author: true, channel: true } as const,
  },
  channels: {
    where: gt(channels.id, sql.placeholder("after")),
    orderBy: asc(channels.id),
    limit: CHANNELS_IN_PAGE,
    with: { posts: { orderBy: [desc(posts.createdAt), desc(posts.id)], limit: LATEST } },
  },
});
