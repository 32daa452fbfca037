import { expect, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { projects } from "./project.ts";

const newProject = projects();

const source = `import { jsonapi, memoryStore, resource, schema } from "elysia-jsonapi";
  const user = resource("user", { operations: ["list", "get", "update"] }).hasMany("posts", "post");
  const post = resource("post", { bulkUpdate: true, bulkDelete: true }).belongsTo("author", "user").manyToMany("tags", "tag");
  const tag = resource("tag", { operations: ["list"] });
  export const api = jsonapi(schema(user, post, tag), { store: memoryStore(), defaultAccess: "allow" })
    .action("post", "publish", { on: "item" }, () => {})
    .action("post", "count", { on: "collection", method: "GET" }, () => {})
    .route("GET", "/health/:part", () => ({}));`;

test(
  "routes lists, for each path, the methods that the server allows there",
  async () => {
    const { write, run, folder } = newProject();
    await write("api.ts", source);
    const routes = JSON.parse((await run("routes", "--json", "--prefix", "v1/")).output);
    expect(routes.pop()).toEqual({ method: "GET", path: "/v1/health/{part}", does: "custom route" });
    const app = (await import(`${folder}/api.ts`)).api.plugin({ prefix: "/v1" });
    const paths = Map.groupBy(routes, ({ path }) => path);
    expect(paths.size).toBe(17);
    for (const [path, listed] of paths) {
      const url = `http://localhost${path.replace(/{\w+}/g, "1")}`;
      const allowed = (await app.handle(new Request(url, { method: "OPTIONS" }))).headers.get("allow");
      expect([path, listed.map(({ method }) => method).join(", ")]).toEqual([path, allowed.replace(", HEAD", "")]);
    }
    expect((await run("routes")).output).toMatch(/^POST +\/posts\/{id}\/publish +action post\.publish$/m);
  },
  SLOW,
);
