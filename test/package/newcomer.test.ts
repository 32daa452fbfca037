import { expect, test } from "bun:test";
import { expectExplorer } from "../support/browser.ts";
import { emptyDatabase, providers } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { environmentOf, installed, type Manager, succeed, withScratchFolder } from "./install.ts";
import { start } from "./serving.ts";

withScratchFolder();

const all = ["bun-tarball", "bun-git", "npm-tarball", "npm-git"];
const setting = process.env.TEST_INSTALLS ?? "bun-tarball";

test.each(setting === "all" ? all : setting.split(","))(
  "%s: init and one command serve an API, and a new attribute then reaches every layer",
  async (way) => {
    expect(all).toContain(way);
    const [manager, kind] = way.split("-") as [Manager, "tarball" | "git"];
    const folder = await installed(manager, kind);
    const env = { ...environmentOf(manager), PORT: "0" };
    const file = (path) => Bun.file(`${folder}/${path}`);
    const script = (name, PORT = "0") => succeed(folder, [manager, "run", name], { ...env, PORT });
    const source = async () => (await file("package.json").json()).dependencies["elysia-jsonapi"];
    const read = async (port, path) => (await fetch(`http://127.0.0.1:${port}/api/${path}`)).json();

    const before = await source();
    const said = await succeed(folder, [manager === "bun" ? "bunx" : "npx", "elysia-jsonapi", "init"], env);
    expect(said).toEndWith(`Next: ${manager} run dev\n`);
    expect(await source()).toBe(before);
    {
      await using dev = start(folder, [manager, "run", "dev"], env);
      const port = await dev.port();
      await script("check");
      expect(await script("client", port)).toContain("Ada: Hello\n");
      await expectExplorer(`http://127.0.0.1:${port}/explorer`, "Ada");
      const document = await read(port, "docs/json");
      expect(Object.keys(document.paths)).toContain("/api/posts/{id}");
      expect(JSON.stringify(document)).not.toContain("stars");
    }

    await file("src/client.ts").write(
      `${await file("src/client.ts").text()}
      const stars: number = (await client.post.get("1", { select: { stars: true } })).stars;
      console.log(stars, "stars");`,
    );
    await expect(script("check")).rejects.toThrow("stars");
    const resources = await file("src/resources.ts").text();
    await file("src/resources.ts").write(
      resources.replace(".belongsTo", '.attr("stars", t.Integer(), { default: 3 })$&'),
    );
    {
      await using dev = start(folder, [manager, "run", "dev"], env);
      const port = await dev.port();
      const { data, included } = await read(port, "posts?include=author&filter[stars]=3");
      expect(data.map((post) => post.attributes)).toEqual([{ title: "Hello", published: false, stars: 3 }]);
      expect(included[0].attributes).toEqual({ name: "Ada" });
      expect(JSON.stringify((await read(port, "docs/json")).components.schemas)).toContain('"stars"');
      await script("check");
      expect(await script("client", port)).toContain("3 stars");

      // While it runs, an edit that would lose data stops it, and undoing that starts it again.
      const withStars = await file("src/resources.ts").text();
      await file("src/resources.ts").write(resources);
      expect(await dev.until(/Waiting for a file to change/)).toContain("the column Post.stars, with 2 values");
      await file("src/resources.ts").write(withStars);
      expect((await read(await dev.port(), "posts/2")).data.attributes.stars).toBe(3);
    }
    await using plain = start(folder, [manager, "run", "start"], env);
    expect((await read(await plain.port(), "posts")).data).toHaveLength(2);
  },
  SLOW * 2,
);

test.if(providers.includes("postgresql"))(
  "on PostgreSQL, dev pushes, and after adopting it waits for migrations",
  async () => {
    const folder = await installed("bun", "tarball");
    const env = { ...environmentOf("bun"), PORT: "0" };
    const command = (...args) => succeed(folder, ["bunx", "elysia-jsonapi", ...args], env);
    const resources = Bun.file(`${folder}/src/resources.ts`);
    await command("init", "--provider", "postgresql");
    await Bun.write(`${folder}/.env`, `DATABASE_URL=${await emptyDatabase("postgresql")}`);
    await using dev = start(folder, ["bun", "run", "dev"], env);
    await succeed(folder, ["bun", "run", "client"], { ...env, PORT: await dev.port() });
    await command("migrate", "adopt");
    await resources.write((await resources.text()).replace('"title"', '"headline"'));
    await dev.until(/changes that no migration makes/);
    await command("migrate", "new", "headline", "--rename", "post.title=headline");
    const script =
      'import { migrate } from "elysia-jsonapi/migrate"; console.log(await migrate({ url: process.env.DATABASE_URL }))';
    expect(await succeed(folder, ["bun", "-e", script], env)).toContain("_headline");
    const { data } = await (await fetch(`http://127.0.0.1:${await dev.port()}/api/posts`)).json();
    expect(data[0].attributes.headline).toBe("Hello");
    expect([...new Bun.Glob("node_modules/@prisma/engines/schema-engine*").scanSync(folder)]).toEqual([]);
  },
  SLOW * 2,
);
