import { QueryClient } from "@tanstack/query-core";
import { attempt, createClient } from "elysia-jsonapi/client";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { createTestClient } from "elysia-jsonapi/testing";
import { api } from "./server.js";

export const client = createClient<typeof api>("/api");
export const testClient = createTestClient(api);
export const posts = client.post;
export const q = queryHelpers(client, new QueryClient());

export const users = () =>
  client.user.list({ select: { name: true, email: true, posts: { select: { title: true, tags: true }, limit: 3 } } });
export const everyUser = () => client.user.all();
export const one = (id: string) => client.user.get(id);
export const awaited = async (id: string) => await client.post.get(id, { select: { author: true } });
export const written = (title: string) => client.post.create({ title, price: "1.00" });
export const related = (id: string) => client.user.related(id, "posts", { where: { title: { longerThan: 3 } } });
export const published = (id: string) => client.post.publish(id);
export const since = (at: Date) => client.post.since({ at });
export const tried = () => attempt(client.post.create({ title: "", price: "1.00" }));

export const listOptions = q.post.list.queryOptions({ select: { title: true } });
export const pageOptions = q.post.list.infiniteQueryOptions({ sort: "newest" });
export const createOptions = q.post.create.mutationOptions();
export const createManyOptions = q.post.createMany.mutationOptions();
export const several = () => client.post.createMany([{ title: "A", price: "1.00" }]);

// @ts-expect-error Types that had decayed to `any` would let this through.
export const wrong = () => client.user.list({ select: { nmae: true } });
