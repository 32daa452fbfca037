import { beforeAll, describe, expect, test } from "bun:test";
import { cpSync, existsSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import manifest from "../../package.json";
import { compile, compilers } from "../support/compiler.ts";
import { projectRoot, SLOW } from "../support/shared.ts";
import { environmentOf, installed, sourceFor, succeed, withScratchFolder } from "./install.ts";
import { start } from "./serving.ts";

withScratchFolder();

let env: Record<string, string>;
const optionalPeers = Object.keys(manifest.peerDependenciesMeta);
let tarball: string;
/** A project with the package and none of its optional peers. */
let bare: string;

beforeAll(async () => {
  env = environmentOf("bun");
  tarball = await sourceFor("bun", "tarball");
  bare = await installed("bun", "tarball");
}, SLOW);

const tool = (name, ...args) =>
  succeed(bare, [process.execPath, `${projectRoot}/node_modules/.bin/${name}`, ...args], env);

test("the tarball has JavaScript and declarations for every entry point, and packing leaves no trace", async () => {
  const { exports } = await Bun.file(`${bare}/node_modules/elysia-jsonapi/package.json`).json();
  expect(Object.keys(exports)).toEqual(Object.keys(manifest.exports));
  for (const target of Object.values<any>(exports)) {
    expect(target).toEqual({ types: expect.stringMatching(/\.d\.ts$/), default: expect.stringMatching(/\.js$/) });
    for (const path of Object.values(target))
      expect(existsSync(`${bare}/node_modules/elysia-jsonapi/${path}`)).toBe(true);
  }
  expect(await Bun.file(`${dirname(tarball)}/package.json`).json()).toEqual(manifest);
  expect(existsSync(`${dirname(tarball)}/dist`)).toBe(false);
});

test(
  "publint finds nothing",
  async () => expect(await tool("publint", tarball, "--strict")).toContain("All good"),
  SLOW,
);

test(
  "the declarations match the JavaScript in every way of resolving ES modules",
  async () => {
    const report = await tool("attw", tarball, "--profile", "esm-only", "--no-definitely-typed", "--format", "ascii");
    expect(report).toContain('"elysia-jsonapi/client"');
  },
  SLOW,
);

describe("what an entry point loads", () => {
  const heavy = /^(@prisma\/.*|prisma|jose|@tanstack\/.*|commander|file-type)$/;

  async function packagesLoadedBy(entry: string): Promise<string[]> {
    const script = `await import("${entry}"); console.log(Object.keys(require.cache).join("\\n"))`;
    const paths = await succeed(bare, ["bun", "--no-install", "-e", script], env);
    return [...new Set(paths.match(/(?<=node_modules\/)(@[^/]+\/)?[^/.]+(?=\/)/g))];
  }

  test.each(["", "/store", "/testing"])(
    "elysia-jsonapi%s needs no optional peer, and nothing of the command",
    async (entry) => {
      expect(optionalPeers.filter((name) => existsSync(`${bare}/node_modules/${name}`))).toEqual([]);
      const loaded = await packagesLoadedBy(`elysia-jsonapi${entry}`);
      expect(loaded).toContain("elysia-jsonapi");
      expect(loaded.filter((name) => heavy.test(name))).toEqual([]);
    },
  );

  test("the client loads no other package", async () => {
    expect(await packagesLoadedBy("elysia-jsonapi/client")).toEqual(["elysia-jsonapi"]);
  });

  test("the OAuth entry point is the one that asks for jose", async () => {
    await expect(packagesLoadedBy("elysia-jsonapi/oauth")).rejects.toThrow("jose");
  });

  test(
    "generate says which package it lacks",
    async () => {
      await Bun.write(
        `${bare}/resources.ts`,
        `import * as j from "elysia-jsonapi"; export default j.schema(j.resource("a"));`,
      );
      await expect(succeed(bare, ["bunx", "elysia-jsonapi", "generate"], env)).rejects.toThrow(
        "needs the package prisma",
      );
    },
    SLOW,
  );
});

describe("the client, against a server with no optional peer", () => {
  const server = `import { Elysia } from "elysia";
    import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
    const api = jsonapi(schema(resource("event").attr("at", t.DateTime())), { store: memoryStore(), defaultAccess: "allow" });
    new Elysia().use(api.plugin({ prefix: "/api" })).listen({ hostname: "127.0.0.1", port: 0 }, ({ url }) => console.log(url + "api"));`;
  const caller = `import { createClient } from "elysia-jsonapi/client";
    const client = createClient("http://127.0.0.1:" + process.argv[2] + "/api");
    await client.event.create({ at: new Date(86_400_000) });
    for await (const event of client.event.all({ where: { at: { gt: new Date(0) } } })) console.log(event.at.getTime());`;

  async function call(runtime: string, file: string): Promise<string> {
    await using running = start(bare, ["bun", "--no-install", "server.js"], env);
    return (await succeed(bare, [runtime, file, await running.port()], env)).trim();
  }

  beforeAll(() => Promise.all([Bun.write(`${bare}/server.js`, server), Bun.write(`${bare}/caller.mjs`, caller)]));

  // Where there is no Node, Bun puts itself on PATH under that name.
  const node = Bun.which("node");
  const hasNode = node && Bun.spawnSync([node, "-p", "typeof Bun"]).stdout.toString().trim() === "undefined";
  if (!hasNode) console.log("Skipping the client in Node: it is not on PATH.");

  test.skipIf(!hasNode)("works in Node", async () => expect(await call(node, "caller.mjs")).toBe("86400000"), SLOW);

  test(
    "works in a bundle for browsers",
    async () => {
      await succeed(bare, ["bun", "build", "caller.mjs", "--target", "browser", "--outfile", "bundle.mjs"], env);
      expect(await Bun.file(`${bare}/bundle.mjs`).text()).not.toMatch(/^import /m);
      expect(await call("bun", "bundle.mjs")).toBe("86400000");
    },
    SLOW,
  );
});

describe("a consumer that emits declarations", () => {
  let folder: string;

  beforeAll(async () => {
    folder = await installed("bun", "tarball");
    for (const name of [...optionalPeers, "bun-types"]) {
      mkdirSync(dirname(`${folder}/node_modules/${name}`), { recursive: true });
      symlinkSync(`${projectRoot}/node_modules/${name}`, `${folder}/node_modules/${name}`);
    }
    cpSync(`${import.meta.dir}/consumer`, folder, { recursive: true });
    await Bun.write(`${folder}/package.json`, '{ "type": "module" }');
    const compilerOptions = {
      target: "ES2022",
      module: "NodeNext",
      types: [],
      strict: true,
      skipLibCheck: true,
      declaration: true,
      outDir: "out",
    };
    await Bun.write(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions, include: ["*.ts"] }));
  }, SLOW);

  test.each(Object.keys(compilers))(
    "compiles on TypeScript %s",
    async (version: keyof typeof compilers) => {
      expect((await compile(version, folder)).output).toBe("");
      // The last export has the input of a nested create, which has no end, so the compiler cuts it off with `any`.
      const [declarations] = (await Bun.file(`${folder}/out/front-end.d.ts`).text()).split("const createOptions");
      expect(declarations.match(/.*(node_modules|\bany\b).*/g)).toBeNull();
    },
    SLOW,
  );
});
