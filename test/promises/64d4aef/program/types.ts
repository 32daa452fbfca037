// This file is only compiled. It names the types that the tests beside it do not, as a program or its emitted
// declarations would, and pins what calls infer.

import type { Static } from "@sinclair/typebox";
import {
  type ActionExtra,
  type ActionOf,
  type Api,
  type AttributeInfo,
  type Database,
  type Description,
  type Endpoint,
  type ErrorObject,
  type FieldName,
  type FilterExtra,
  type GraphOf,
  type GuardExtra,
  type JsonValue,
  jsonapi,
  type Model,
  memoryStore,
  type None,
  type OperatorExtra,
  type PagingExtra,
  type Reference,
  type RelationshipInfo,
  type ResourceBuilder,
  type ResourceInfo,
  resource,
  type Schema,
  type SortExtra,
  schema,
  type TraitsOf,
  type TValue,
  t,
} from "elysia-jsonapi";
import {
  type Attempt,
  attempt,
  type Call,
  type CallOptions,
  type Client,
  type Description as ClientDescription,
  type ErrorObject as ClientErrorObject,
  type ClientOf,
  type CreateInput,
  createClient,
  type ErrorOf,
  type ListResult,
  type RecordOf,
  type Select,
  type Sort,
  type TypeOf,
  type UpdateInput,
  type Where,
} from "elysia-jsonapi/client";
import { createLiveClient, type LiveClientOf } from "elysia-jsonapi/live";
import type { InfiniteQueryOptions, MutationOptions, QueryHelpers, QueryOptions } from "elysia-jsonapi/tanstack";
import type { Paper } from "../resources.ts";
import type { openApi } from "../stores.ts";

type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false;

/** Compiles only if two types admit the same values. */
declare function same<A, B>(...proof: Same<A, B> extends true ? [] : [differs: never]): void;

const user: ResourceBuilder<"user", Record<"name", AttributeInfo<string, "string", never>>, TraitsOf<None>> = resource(
  "user",
).attr("name", t.String());
const post = resource("post")
  .attr("title", t.String())
  .attr("views", t.Integer(), { default: 0 })
  .attr("secret", t.Nullable(t.String()), { writeOnly: true })
  .belongsTo("author", "user", { description: "D", readOnly: false, filterable: true, sortable: true });

type Graph = GraphOf<typeof user | typeof post>;
const blog: Schema<Graph> = schema(user, post);
export const info: ResourceInfo<"post"> = post["~info"];
same<Graph["post"]["fields"]["author"] extends RelationshipInfo<"belongsTo", "user", infer _F, infer _I> ? 1 : 0, 1>();

const dateTime: TValue<Date, "dateTime"> = t.DateTime();
same<Static<typeof dateTime>, Date>();
export const json: JsonValue = { a: [1, "b", true, null] };

const bare: Api<Graph, { user: string }> = jsonapi(blog, {
  store: memoryStore(),
  defaultAccess: "allow",
  context: () => ({ user: "ada" }),
});

const extended = bare
  .guard("post", "create", () => ({ writer: 1 }))
  .operator("near", { on: ["integer"], value: t.Integer() }, ({ value }) => ({ ge: value }))
  .filter("post", "search", t.String(), ({ value }) => ({ title: value }))
  .sort("post", "popular", ["-views"])
  .paging("tail", { parameters: ["last"], page: async () => ({ items: [], links: {} }) })
  .action("post", "weigh", { on: "item", output: t.Integer() }, () => 1);

type Weigh = ActionOf<"post", "weigh", "item", undefined, ReturnType<typeof t.Integer>, None, never, 1>;
type Extras =
  | GuardExtra<"post", "create", { writer: number }>
  | OperatorExtra<"near", "integer", number>
  | FilterExtra<"post", "search", string>
  | SortExtra<"post", "popular">
  | PagingExtra<"last">
  | Weigh;
same<(typeof extended)["~model"]["extras"], Extras>();
same<Weigh, ActionExtra<"post", "weigh", "item", None, number>>();

type Plain = Model<Graph, never, never>;
type Blog = typeof bare;
export const db: Database<Plain> = bare.caller({ user: "ada" });
export const reference: Reference<Plain, "post">[] = ["1", { id: "1" }, { type: "post", id: "1" }];
same<FieldName<Plain, "post">, "title" | "views" | "secret" | "author">();

const client: Client<Blog> & ClientOf<Plain> = createClient<Blog>("/api");
export const posts: Endpoint<Plain, "post", CallOptions> = client.post;
export const live: LiveClientOf<Plain> = createLiveClient<Blog>("/api");
same<TypeOf<Blog>, "user" | "post">();
same<ClientDescription, Description>();
same<ClientErrorObject, ErrorObject>();

const card = { title: true, author: { select: { name: true } } } satisfies Select<Blog, "post">;
type Card = { type: "post"; id: string; title: string; author: { type: "user"; id: string; name: string } };
type Post = RecordOf<Blog, "post">;
same<RecordOf<Blog, "post", typeof card>, Card>();
same<Post, { type: "post"; id: string; title: string; views: number }>();

const where: Where<Blog, "post"> = { views: { ge: 1 }, author: { name: "Ada" } };
const sort: Sort<Blog, "post"> = ["-views", "author.name"];
const creation: CreateInput<Blog, "post"> = { title: "A", author: "1", secret: null };
const change: UpdateInput<Blog, "post"> = { views: 1 };
export const page: Promise<ListResult<Card>> = client.post.list({ where, sort, select: card });
export const call: Call<Post, FieldName<Plain, "post">> = client.post.update("1", change);
export const outcome: Promise<Attempt<Post, FieldName<Plain, "post">>> = attempt(client.post.create(creation));
same<ErrorOf<Blog, "post">["fields"]["title"], string[] | undefined>();

declare const helpers: QueryHelpers<Plain>;
export const query: QueryOptions<Post> = helpers.post.get.queryOptions("1");
export const infinite: InfiniteQueryOptions<ListResult<Post>> = helpers.post.list.infiniteQueryOptions();
export const mutation: MutationOptions<CreateInput<Blog, "post">, Post> = helpers.post.create.mutationOptions();

// Rules make a field optional, and a to-one nullable.
const ruled = bare
  .policy("user", { read: { name: "Ada" } })
  .policy("post", { fields: { title: { read: ({ user }) => user === "ada" } } });
same<RecordOf<typeof ruled, "post", typeof card>["title"], string | undefined>();
same<RecordOf<typeof ruled, "post", typeof card>["author"], Card["author"] | null>();

same<
  RecordOf<ReturnType<typeof openApi>, "sample">,
  { type: "sample"; id: string } & {
    [Name in keyof Values]: Values[Name] | null;
  }
>();

interface Values {
  text: string;
  whole: number;
  real: number;
  flag: boolean;
  paper: Paper;
  side: "left" | "right";
  minutes: 15 | 30;
  instant: Date;
  day: Date;
  big: bigint;
  money: string;
  ratio: string;
  key: string;
  bytes: string;
  json: { [key: string]: JsonValue | undefined };
  nested: { at: Date; on: Date; big: bigint; cost: string };
  counts: Record<string, number>;
  words: string[];
  pair: [number, Date];
  either: string | number;
}
