import {
  type InfiniteData,
  InfiniteQueryObserver,
  MutationObserver,
  QueryClient,
  QueryObserver,
} from "@tanstack/query-core";
import { t } from "elysia-jsonapi";
import {
  type CreateInput,
  createClient,
  type JsonApiError,
  type ListResult,
  type UpdateInput,
  type Where,
} from "elysia-jsonapi/client";
import { type MutationOptions, queryHelpers } from "elysia-jsonapi/tanstack";
import { api as base, typeOf, type User } from "./fixture.ts";

const api = base
  .action("user", "promote", { on: "item", returns: "user" }, ({ id, db }) => db.user.update(id, { role: "admin" }))
  .action("post", "total", { on: "collection", method: "GET", output: t.BigInt() }, () => 0n)
  .action("post", "purge", { on: "collection", input: t.Object({ before: t.DateTime() }) }, () => {});

const cache = new QueryClient();
const q = queryHelpers(createClient<typeof api>("http://localhost"), cache);
const select = { name: true } as const;
type Named = { type: "user"; id: string; name: string };
type Post = { type: "post"; id: string };

// Queries.
const named = q.user.get.queryOptions("1", { select });
typeOf(await cache.fetchQuery(named)).is<Named>();
typeOf(cache.getQueryData(named.queryKey)).is<Named | undefined>();
typeOf(cache.getQueryState(named.queryKey)?.error).is<JsonApiError | null | undefined>();
typeOf(new QueryObserver(cache, named).getCurrentResult().data).is<Named | undefined>();
typeOf(new QueryObserver(cache, { ...named, select: (user) => user.name }).getCurrentResult().data).is<
  string | undefined
>();
typeOf(await cache.fetchQuery(q.user.get.queryOptions("1"))).is<User>();
typeOf(await cache.fetchQuery(q.user.list.queryOptions())).is<ListResult<User>>();
typeOf(await cache.fetchQuery(q.user.list.queryOptions({ select: { name: true } }))).is<ListResult<Named>>();
typeOf(await cache.fetchQuery(q.post.related.queryOptions("1", "editor", { select }))).is<Named | null>();
typeOf(await cache.fetchQuery(q.user.related.queryOptions("1", "posts", { select: {} }))).is<ListResult<Post>>();
typeOf(await cache.fetchQuery(q.post.total.queryOptions())).is<bigint>();

// Infinite queries.
const feed = q.user.list.infiniteQueryOptions({ select, page: { size: 10 } });
typeOf(new InfiniteQueryObserver(cache, feed).getCurrentResult().data?.pages).is<ListResult<Named>[] | undefined>();
typeOf(await cache.fetchInfiniteQuery(feed)).is<InfiniteData<ListResult<Named>, string | null>>();
typeOf(cache.getQueryData(feed.queryKey)).is<InfiniteData<ListResult<Named>, string | null> | undefined>();
const written = q.user.related.infiniteQueryOptions("1", "posts", { select: {} });
typeOf((await cache.fetchInfiniteQuery(written)).pages).is<ListResult<Post>[]>();

// Mutations: their variables, then their data.
declare function typesOf<Data, Failure, Variables>(
  observer: MutationObserver<Data, Failure, Variables>,
): [Variables, Data];
type Reference<T> = string | { readonly type?: T; readonly id: string };

const create = new MutationObserver(cache, q.user.create.mutationOptions({ select }));
typeOf(typesOf(create)).is<[CreateInput<typeof api, "user">, Named]>();
const update = new MutationObserver(cache, q.user.update.mutationOptions());
typeOf(typesOf(update)[0].id).is<Reference<"user">>();
typeOf(typesOf(update)[0].data).is<UpdateInput<typeof api, "user">>();
typeOf(await update.mutate({ id: "1", data: { bio: null } })).is<User>();
const remove = new MutationObserver(cache, q.user.delete.mutationOptions());
typeOf(typesOf(remove)[0]).is<Reference<"user"> | { id: string; ifMatch: number }>();
typeOf(await remove.mutate("1")).is<void>();
const removeMany = new MutationObserver(cache, q.post.deleteMany.mutationOptions());
typeOf(typesOf(removeMany)[0]).is<Where<typeof api, "post">>();
const link = new MutationObserver(cache, q.post.link.mutationOptions("tags"));
typeOf(typesOf(link)[0].data).is<readonly Reference<"tag">[]>();
const relink = new MutationObserver(cache, q.post.relink.mutationOptions("editor"));
typeOf(typesOf(relink)[0].data).is<Reference<"user"> | null>();
const write = new MutationObserver(cache, q.user.createRelated.mutationOptions("posts", { select: {} }));
typeOf(await write.mutate({ id: "1", data: { title: "a", slug: "a" } })).is<Post>();

const promote = new MutationObserver(cache, q.user.promote.mutationOptions({ select, invalidates: ["user"] }));
typeOf(await promote.mutate({ id: "1" })).is<Named>();
const purge = new MutationObserver(cache, q.post.purge.mutationOptions());
typeOf(typesOf(purge)).is<[{ before: Date }, undefined]>();
typeOf(await new MutationObserver(cache, q.post.total.mutationOptions()).mutate()).is<bigint>();

const signUp = q.atomic.mutationOptions((tx, name: string) => [
  tx.user.create({ name, password: "a" }, { select }),
  tx.post.delete("1"),
]);
typeOf(signUp).is<MutationOptions<string, [Named, undefined]>>();
typeOf(typesOf(new MutationObserver(cache, signUp))).is<[string, [Named, undefined]]>();

new MutationObserver(cache, {
  ...q.user.create.mutationOptions({ select }),
  onSuccess(user, variables) {
    typeOf(user).is<Named>();
    typeOf(variables.name).is<string>();
  },
});

// error: user has no field "nmae"
q.user.list.queryOptions({ select: { nmae: true } });
// error: "signal" is not an option
q.user.list.queryOptions({ signal: AbortSignal.abort() });
// error: Property 'list' does not exist
q.profile.list;
// error: '"editor"' is not assignable
q.post.related.infiniteQueryOptions("1", "editor");
// error: '"article"' is not assignable
q.post.delete.mutationOptions({ invalidates: ["article"] });
// error: 'password' is missing
create.mutate({ name: "a" });
