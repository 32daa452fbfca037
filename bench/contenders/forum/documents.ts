// The floor again, with its rows in our documents: what JSON:API costs when it is written by hand for one route.
import type { Database } from "../../databases.ts";
import { jsonapi } from "../by-hand/protocol.ts";
import type { Contender } from "../contender.ts";
import { type Channel, connect, type Post, type PostWithOwners } from "./driver.ts";
import { routes } from "./routes.ts";

const identifier = (type: string, id: number) => ({ type, id: String(id) });

const postResource = ({ id, title, body, score, createdAt, channelId, authorId }: Post) => ({
  type: "post",
  id: String(id),
  attributes: { title, body, score, createdAt },
  relationships: {
    channel: { data: identifier("channel", channelId) },
    author: { data: identifier("author", authorId) },
  },
});

function postPage(posts: PostWithOwners[]): object {
  const [authors, channels] = [new Map<number, object>(), new Map<number, object>()];
  for (const { author, channel } of posts) {
    const { id, name, email } = author;
    if (!authors.has(id)) authors.set(id, { type: "author", id: String(id), attributes: { name, email } });
    if (!channels.has(channel.id))
      channels.set(channel.id, { type: "channel", id: String(channel.id), attributes: { name: channel.name } });
  }
  return { data: posts.map(postResource), included: [...authors.values(), ...channels.values()], jsonapi };
}

function channelPage(channels: Channel[]): object {
  const included: object[] = [];
  const data = channels.map(({ id, name, posts }) => {
    for (const post of posts) included.push(postResource(post));
    const linkage = posts.map((post) => identifier("post", post.id));
    return { type: "channel", id: String(id), attributes: { name }, relationships: { posts: { data: linkage } } };
  });
  return { data, included, jsonapi };
}

export async function open(database: Database): Promise<Contender> {
  const { reads, close } = await connect(database);
  const app = routes({
    post: (id) => reads.post(id).then((post) => post && { data: postResource(post), jsonapi }),
    posts: (after) => reads.posts(after).then(postPage),
    channels: (after) => reads.channels(after).then(channelPage),
  });
  return { app, close };
}
