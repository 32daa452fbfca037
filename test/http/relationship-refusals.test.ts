import { describe, test } from "bun:test";
import { storeKinds } from "../support/databases.ts";
import { creating, identified, many, newPost, none, one, refusals } from "./write-requests.ts";

describe.each(storeKinds)("relationship writes on %s refuse", (kind) => {
  const refused = refusals(kind);
  test.each([
    ["clearing a required belongsTo", "PATCH /posts/1/relationships/author", none, "409 required_relationship /data"],
    [
      "clearing a required belongsTo in an update",
      "PATCH /posts/1",
      identified("post", "1", {}, { author: none }),
      "409 required_relationship /data/relationships/author",
    ],
    [
      "clearing a hasOne whose target needs it",
      "PATCH /users/1/relationships/profile",
      none,
      "409 required_relationship /data",
    ],
    [
      "removing a member that needs its parent",
      "DELETE /users/1/relationships/posts",
      many("post", "1"),
      "409 required_relationship /data",
    ],
    [
      "replacing members that need their parent",
      "PATCH /users/1/relationships/posts",
      many("post", "3"),
      "409 required_relationship /data",
    ],
    [
      "a second record for a hasOne",
      "POST /profiles",
      creating("profile", {}, { user: one("user", "1") }),
      "409 unique_violation /data/relationships/user",
    ],
    [
      "a missing to-one target",
      "PATCH /posts/1/relationships/editor",
      one("user", "99"),
      "404 related_not_found /data",
    ],
    [
      "a missing hasOne target",
      "PATCH /users/2/relationships/profile",
      one("profile", "nope"),
      "404 related_not_found /data",
    ],
    [
      "a missing hasMany member",
      "PATCH /teams/2/relationships/members",
      many("user", "1", "1", "99"),
      "404 related_not_found /data/2",
    ],
    [
      "a missing manyToMany member",
      "POST /posts/4/relationships/tags",
      many("tag", "bun", "BUN"),
      "404 related_not_found /data/1",
    ],
    ["a missing parent, even with nothing to do", "DELETE /posts/99/relationships/tags", many("tag"), "404 not_found"],
    ["a missing parent of a to-one", "PATCH /posts/abc/relationships/editor", none, "404 not_found"],
    ["a missing parent on a related route", "POST /users/99/posts", creating("post", { title: "x" }), "404 not_found"],
    [
      "a member of another type",
      "POST /posts/4/relationships/tags",
      many("user", "1"),
      "409 type_mismatch /data/0/type",
    ],
    ["a list for a to-one", "PATCH /posts/1/relationships/editor", many("user", "1"), "400 invalid_document /data"],
    [
      "one identifier for a to-many",
      "POST /posts/4/relationships/tags",
      one("tag", "bun"),
      "400 invalid_document /data",
    ],
    ["null for a to-many", "PATCH /posts/1/relationships/tags", none, "400 invalid_document /data"],
    ["no data", "PATCH /posts/2/relationships/editor", {}, "400 invalid_document"],
    [
      "moving an immutable belongsTo",
      "PATCH /comments/1/relationships/post",
      one("post", "2"),
      "422 immutable_field /data",
    ],
    [
      "moving an immutable belongsTo from the other side",
      "POST /posts/2/relationships/comments",
      many("comment", "1"),
      "422 immutable_field /data",
    ],
    [
      "linking a record that cannot be updated",
      "POST /posts/1/relationships/notes",
      many("note", "3"),
      "403 forbidden /data",
    ],
    [
      "another parent than the related route's",
      "POST /users/1/posts",
      newPost(),
      "409 id_mismatch /data/relationships/author",
    ],
    [
      "another record than the related route's",
      "PATCH /posts/1/author",
      identified("user", "2", { age: 1 }),
      "409 id_mismatch /data/id",
    ],
    ["updating an empty to-one", "PATCH /posts/1/editor", identified("user", "2", { age: 1 }), "404 not_found"],
    ["deleting an empty to-one", "DELETE /posts/1/editor", undefined, "404 not_found"],
  ])("%s", (_, line, body, fault) => refused(line, body, fault));
});
