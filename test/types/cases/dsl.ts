import { resource, schema, t } from "elysia-jsonapi";
import { typeOf } from "./fixture.ts";

const user = resource("user").attr("name", t.String()).attr("seen", t.Nullable(t.DateTime()));

user.computed("label", t.String(), ["name", "seen"], (record) => {
  typeOf(record).is<{ id: string; name: string; seen: Date | null }>();
  return record.name;
});
user.computed("size", t.Integer(), ["name"], { batch: async (records) => records.map(({ name }) => name.length) });

// error: Type '"nmae"' is not assignable
user.computed("label", t.String(), ["nmae"], () => "");
// error: 'number' is not assignable
user.computed("label", t.String(), [], () => 1);
// error: 'string' is not assignable
user.attr("age", t.Integer(), { default: "1" });
// error: Did you mean to write 'unique'?
user.attr("age", t.Integer(), { uniqe: true });

schema(user.hasMany("posts", "post", { inverse: "author" }), resource("post").belongsTo("author", "user"));

schema(
  user,
  // error: post.author points at "usr", which is not a resource of this schema
  resource("post").belongsTo("author", "usr"),
);
schema(
  // error: user.posts names the inverse "writer", but its target has no fitting relationship of that name
  user.hasMany("posts", "post", { inverse: "writer" }),
  resource("post").belongsTo("author", "user"),
);
