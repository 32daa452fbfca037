import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";

/** Unlike assignability, this tells `any`, optional keys and `readonly` apart. */
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `typeOf(value).is<Type>()` compiles only if the value has exactly that type. */
export declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...mismatch: Same<Actual, Expected> extends true ? [] : [actual: Actual]): void;
};

const user = resource("user")
  .attr("name", t.String())
  .attr("bio", t.Nullable(t.String()))
  .attr("role", t.Enum(["reader", "admin"]), { default: "reader" })
  .attr("password", t.String(), { writeOnly: true })
  .computed("initial", t.String(), ["name"], ({ name }) => name.charAt(0))
  .hasOne("profile", "profile")
  .hasMany("posts", "post", { inverse: "author" });

const profile = resource("profile", { operations: ["get", "update"] })
  .id("uuid", { clientGenerated: true })
  .attr("born", t.Date())
  .attr("address", t.Nullable(t.Object({ city: t.String(), since: t.DateTime() })))
  .belongsTo("user", "user");

const post = resource("post", { bulkDelete: true })
  .attr("title", t.String())
  .attr("slug", t.String(), { immutable: true, sortable: false })
  .attr("published", t.Boolean(), { default: false })
  .attr("views", t.BigInt(), { default: 0n, readOnly: true })
  .attr("price", t.Nullable(t.Decimal()))
  .attr("words", t.Integer(), { default: 0 })
  .attr("keywords", t.Array(t.String()), { default: [] })
  .attr("createdAt", t.DateTime(), { timestamp: "created" })
  .belongsTo("author", "user")
  .belongsTo("editor", "user", { optional: true })
  .manyToMany("tags", "tag");

const tag = resource("tag").id("string").attr("colour", t.String(), { filterable: false });

export const blog = schema(user, profile, post, tag);

export const api = jsonapi(blog, { store: memoryStore(), defaultAccess: "allow" });

export const client = createClient<typeof api>("http://localhost");

export type User = {
  type: "user";
  id: string;
  name: string;
  bio: string | null;
  role: "reader" | "admin";
  initial: string;
};
