// No message here may print the graph: see the test of that.
import { client } from "./fixture.ts";

// error: Did you mean '"admin"'
client.user.create({ name: "a", password: "a", role: "admn" });
// error: the enum field user.role
client.user.list({ where: { role: "admn" } });
// error: the enum field user.role
client.post.list({ where: { author: { role: "boss" } } });
// error: the string field user.name
client.user.list({ where: { name: 3 } });
// error: Did you mean '"author.name"'
client.post.list({ sort: "author.nme" });
// error: Did you mean '"title"'
client.user.list({ select: { posts: { sort: "titel" } } });
// error: name, password
client.user.create({});
// error: Property 'author' is missing
client.post.create({ title: "a", slug: "a" });
// error: Did you mean to write 'name'
client.user.update("1", { nme: "b" });
// error: readonly type?: "user"
client.post.create({ title: "a", slug: "a", author: 3 });
// error: readonly type?: "post"
client.post.delete(await client.tag.get("a"));
// error: "editor"
client.post.related("1", "tgs");
