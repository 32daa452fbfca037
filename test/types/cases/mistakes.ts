import { client } from "./fixture.ts";

client.user.list({
  select: {
    name: true,
    posts: {
      select: {
        title: true,
        // error: post has no field "titel"
        titel: true,
      },
    },
  },
});
client.user.list({
  where: {
    name: "a",
    or: [
      { bio: null },
      {
        posts: {
          some: {
            published: true,
            // error: post has no field "publishd"
            publishd: true,
          },
        },
      },
    ],
  },
});
client.user.get("1", {
  select: {
    posts: {
      limit: 1,
      where: {
        title: "a",
        // error: user has no field "nam"
        author: { name: "a", nam: "a" },
      },
    },
  },
});

// error: user.password is write-only, so it cannot be selected
client.user.get("1", { select: { name: true, password: true } });
// error: "title" is not an option of user.posts. Put fields under select
client.user.get("1", { select: { posts: { title: true } } });
// error: "limit" is not an option of the to-one post.author
client.post.get("1", { select: { author: { limit: 1 } } });
// error: "selct" is not an option of a list
client.user.list({ sort: "name", selct: {} });
// error: "where" is not an option of this call
client.user.get("1", { where: {} });

// error: "contains" is not an operator for the integer field post.words
client.post.list({ where: { words: { gt: 1, contains: "1" } } });
// error: "gt" is not an operator for the boolean field post.published
client.post.list({ where: { published: { gt: true } } });
// error: user.posts is to-many, so it takes some, every or none
client.user.list({ where: { posts: { title: "a" } } });
// error: user.password cannot be filtered by
client.user.list({ where: { password: "a" } });
// error: tag.colour cannot be filtered by
client.tag.list({ where: { colour: "red" } });
// error: Type '"root"' is not assignable
client.user.list({ where: { role: "root" } });
// error: is not assignable
client.post.list({ where: { createdAt: { gt: "2024" } } });
// error: Type 'null' is not assignable
client.post.list({ where: { title: null } });

client.post.list({
  where: {
    price: { between: [1, "2.50"] },
    views: { gt: 1n },
    keywords: { in: "a" },
    editor: null,
    title: { ne: { $field: "slug" } },
  },
  sort: ["-author.profile.user.name", "tags.count", "editor.name"],
  page: { after: "", size: 5 },
});
// error: Did you mean '"title"'?
client.post.list({ sort: ["titl"] });
// error: Type '"slug"' is not assignable
client.post.list({ sort: "slug" });
// error: Type '"author.profile.brn"' is not assignable
client.post.list({ sort: ["author.profile.brn"] });
// error: is not assignable
client.post.list({ page: { number: 1, after: "" } });

// error: Property 'author' is missing
client.post.create({ title: "a", slug: "a" });
// error: Property 'id' is missing
client.tag.create({ colour: "red" });
// error: 'id' does not exist
client.user.create({ name: "a", password: "b", id: "1" });
// error: Type 'number' is not assignable to type 'string'
client.post.create({ title: 1, slug: "a", author: "1" });
// error: Did you mean to write 'title'?
client.post.update("1", { titl: "a" });
// error: post.views is read-only
client.post.update("1", { views: 1n });
// error: user.initial is read-only
client.user.update("1", { initial: "a" });
// error: post.slug cannot be changed once it is set
client.post.update("1", { slug: "a" });
// error: Type 'null' is not assignable
client.post.update("1", { author: null });
// error: Type '"tag"' is not assignable to type '"user"'
client.post.update("1", { author: { type: "tag", id: "1" } });
// error: '"author"' is not assignable to parameter of type '"tags"'
client.post.link("1", "author", ["1"]);

// error: Property 'delete' does not exist
client.profile.delete("1");
// error: Property 'deleteMany' does not exist
client.user.deleteMany({ where: { name: "a" } });
// error: Property 'users' does not exist
client.users.list();
// error: Did you mean 'user'
client.usr.list();
// error: post has no field "titl"
client.post.deleteMany({ where: { published: true, titl: "a" } });
client.atomic((tx) => {
  // error: Property 'create' does not exist
  tx.profile.create({});
  const tag = tx.tag.create({ id: "a", colour: "red" });
  // error: is not assignable
  tx.post.update("1", { author: tag });
});

// error: "profile"
client.blah.list();
