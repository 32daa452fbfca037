import { attempt, type CreateInput, type RecordOf, type Select, type UpdateInput } from "elysia-jsonapi/client";
import { api, client, typeOf, type User } from "./fixture.ts";

const { data, meta } = await client.user.list({
  where: { posts: { some: { published: true } } },
  select: { name: true, posts: { select: { title: true }, sort: ["-id"], limit: 3 } },
});
typeOf(data).is<{ type: "user"; id: string; name: string; posts: { type: "post"; id: string; title: string }[] }[]>();
typeOf(meta.count).is<number | undefined>();

// Without a selection: every attribute but the write-only ones.
typeOf(await client.user.get("1")).is<User>();
typeOf((await client.user.list()).data).is<User[]>();
typeOf((await client.user.list({ sort: "name" })).data).is<User[]>();
typeOf(await client.user.get("1", { select: {} })).is<{ type: "user"; id: string }>();
typeOf(await api.caller().user.get("1")).is<User>();

typeOf(
  await client.post.get("1", { select: { views: true, price: true, createdAt: true, keywords: true, title: false } }),
).is<{
  type: "post";
  id: string;
  views: bigint;
  price: string | null;
  createdAt: Date;
  keywords: string[];
}>();

// A required belongsTo is there; an optional one and a hasOne may be null.
const post = await client.post.get("1", { select: { author: { select: { profile: true } }, editor: true } });
typeOf(post.editor).is<User | null>();
typeOf(post.author.profile).is<{
  type: "profile";
  id: string;
  born: Date;
  address: { city: string; since: Date } | null;
} | null>();

// A choice that is not known until run time gives an optional key.
declare const flag: boolean;
typeOf(await client.user.get("1", { select: { name: flag } })).is<{ type: "user"; id: string; name?: string }>();

typeOf(await client.user.get("1", { select: { posts: { count: "only" } } })).is<{
  type: "user";
  id: string;
  _count: { posts: number };
}>();
typeOf(await client.user.get("1", { select: { posts: { select: {}, count: true } } })).is<{
  type: "user";
  id: string;
  posts: { type: "post"; id: string }[];
  _count: { posts: number };
}>();

// Writes, related records and walks follow their selection too.
const select = { name: true } as const;
type Named = { type: "user"; id: string; name: string };
typeOf(await client.user.create({ name: "a", password: "b" }, { select })).is<Named>();
typeOf(await client.user.update(post.author, { bio: null, posts: ["1", post] }, { select })).is<Named>();
typeOf(await client.user.delete("1")).is<void>();
typeOf(await client.post.related("1", "editor", { select })).is<Named | null>();
typeOf((await client.user.related("1", "posts", { select: {}, where: { published: true } })).data).is<
  { type: "post"; id: string }[]
>();
typeOf(await client.user.createRelated("1", "posts", { title: "a", slug: "a" }, { select: {} })).is<{
  type: "post";
  id: string;
}>();
for await (const each of client.user.all({ select })) typeOf(each).is<Named>();
for await (const page of client.user.pages({ select })) typeOf(page.data).is<Named[]>();

// A selection is declared once, and names its result.
const card = { title: true, author: { select: { name: true } } } satisfies Select<typeof api, "post">;
type Card = { type: "post"; id: string; title: string; author: Named };
declare const named: RecordOf<typeof api, "post", typeof card>;
typeOf(named).is<Card>();
typeOf((await client.user.get("1", { select: { posts: { select: card } } })).posts).is<Card[]>();
declare const whole: RecordOf<typeof api, "user">;
typeOf(whole).is<User>();
const draft: CreateInput<typeof api, "post"> = { title: "a", slug: "a", author: "1" };
const change: UpdateInput<typeof api, "post"> = { price: null };

const outcome = await attempt(client.post.create(draft, { select: {} }));
if (outcome.ok) typeOf(outcome.data).is<{ type: "post"; id: string }>();
else {
  typeOf(outcome.error.fields.title).is<string[] | undefined>();
  // error: Property 'titel' does not exist
  outcome.error.fields.titel;
}

const results = await client.atomic((tx) => {
  const author = tx.user.create({ name: "a", password: "b" }, { select });
  const written = tx.post.create({ ...draft, author }, { select: card });
  return [author, written, tx.post.link(written, "tags", ["bun"]), tx.post.update(written, change, { select: {} })];
});
typeOf(results).is<[Named, Card, undefined, { type: "post"; id: string }]>();

// The check itself can fail.
// error: Expected 1 arguments
typeOf(named).is<Named>();
