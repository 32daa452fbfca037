import { afterAll, expect, test } from "bun:test";
import { relative, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { Elysia } from "elysia";
import { openBlog } from "../support/blog.ts";
import { chromiumPath, openPage } from "../support/browser.ts";
import { scratchFolder } from "../support/databases.ts";
import { projectRoot, SLOW } from "../support/shared.ts";
import { withActions } from "./connect.ts";

const entrypoints = [Bun.resolveSync("elysia-jsonapi/client", import.meta.dir)];
const { outputs, metafile } = await Bun.build({ entrypoints, target: "browser", minify: true, metafile: true });
const bundle = await outputs[0].text();

test("the browser bundle is at most 6,000 bytes, minified and gzipped", () => {
  const size = gzipSync(bundle, { level: 9 }).length;
  console.log(`The client's bundle has ${Buffer.byteLength(bundle)} bytes, and ${size} gzipped.`);
  expect(size).toBeLessThanOrEqual(6000);
});

test("the browser bundle has no server code and no dependency", () => {
  const sources = Object.keys(metafile.inputs).map((path) => relative(projectRoot, resolve(path)));
  expect(sources.filter((path) => !path.startsWith("src/client/")).sort()).toEqual([
    "src/query/aggregate-text.ts",
    "src/query/api-error.ts",
    "src/query/page-params.ts",
    "src/query/walks.ts",
    "src/query/where.ts",
    "src/schema/shape.ts",
  ]);
  expect(bundle).not.toMatch(/typebox|\bimport\b|\brequire\b|\bBun\b|\bprocess\b/i);
});

/** Runs in each runtime from its text, so it can use nothing from this file. */
async function visit([module, root, name]) {
  const { attempt, createClient } = await import(module);
  const client = createClient(root, { timeout: 60_000 });
  const post = await client.post.get("1", { select: { views: true, publishedAt: true, author: true } });
  const [tag] = await client.atomic((tx) => [tx.tag.create({ id: `${name}/1`, posts: [post] })]);
  const updated = await client.tag.update(tag, { colour: "grün" });
  const deleted = await client.tag.delete(tag);
  const titles: string[] = [];
  for await (const { title } of client.post.all({ where: { published: true }, page: { size: 2 } })) titles.push(title);
  const { files } = await client.post.attach(post, { file: new File([name], "a.txt") });
  const refused = await attempt(client.post.update(post, { title: "" }));
  const late = await attempt(client.post.stall({}, { timeout: 5 }));
  return {
    post: [typeof post.views, String(post.views), post.publishedAt.getTime(), post.author.name],
    tag: [updated.id, updated.colour, deleted === undefined],
    titles,
    files,
    errors: [refused.error.status, Object.keys(refused.error.fields), late.error.code],
  };
}

const expected = (name) => ({
  post: ["bigint", "9007199254740993", Date.UTC(2024, 0, 1, 10), "Ada"],
  tag: [`${name}/1`, "grün", true],
  titles: ["Hello", "Joins", "Hello"],
  files: [`a.txt: ${name}`],
  errors: [422, ["title"], "timeout"],
});

const stalled = Promise.withResolvers<undefined>();
const { api } = await openBlog("memory", {}, (base) =>
  withActions(base).action("post", "stall", { on: "collection", method: "GET" }, () => stalled.promise),
);
const served = (text, type) => () => new Response(text, { headers: { "content-type": type } });
const app = new Elysia()
  .use(api.plugin({ prefix: "/api" }))
  .get("/", served('<!doctype html><link rel="icon" href="data:,">', "text/html"))
  .get("/client.js", served(bundle, "text/javascript"));
const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: app.fetch });
afterAll(() => {
  stalled.resolve(undefined);
  return server.stop(true);
});

async function runIn(executable, name) {
  const folder = scratchFolder();
  const args = JSON.stringify(["./client.mjs", `${server.url.origin}/api`, name]);
  await Bun.write(`${folder}/client.mjs`, bundle);
  await Bun.write(`${folder}/main.mjs`, `console.log(JSON.stringify(await (${visit})(${args})));`);
  return Bun.$`${executable} ${folder}/main.mjs`.json();
}

// Where only Bun is installed, `node` may be Bun under that name.
const node = Bun.which("node");
const hasNode = node && String(Bun.spawnSync([node, "-p", "typeof Bun"]).stdout).trim() === "undefined";
if (!hasNode) console.log("Skipping the client in Node: there is no Node on PATH.");

test(
  "the bundle calls a server from Bun",
  async () => {
    expect(await runIn(process.execPath, "Bun")).toEqual(expected("Bun"));
  },
  SLOW,
);

test.skipIf(!hasNode)(
  "the bundle calls a server from Node",
  async () => {
    expect(await runIn(node, "Node")).toEqual(expected("Node"));
  },
  SLOW,
);

test.skipIf(!chromiumPath)(
  "the bundle calls a server from Chromium, by a relative URL",
  async () => {
    await using tab = await openPage(server.url.href);
    expect(await tab.page.evaluate(visit, ["/client.js", "/api", "Chromium"])).toEqual(expected("Chromium"));
    // Chromium logs each response that is an error.
    expect(tab.errors).toEqual([expect.stringContaining("status of 422")]);
    expect(tab.outside).toEqual([]);
  },
  SLOW,
);
