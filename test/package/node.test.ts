import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { cpSync } from "node:fs";
import { dirname } from "node:path";
import { createLiveClient } from "elysia-jsonapi/live";
import { prismaSchema } from "elysia-jsonapi/prisma";
import { contractSchema } from "elysia-jsonapi/testing";
import manifest from "../../package.json";
import { expectExplorer } from "../support/browser.ts";
import { clientFolder, emptyDatabase, runScript, storeKinds, tablesFor } from "../support/databases.ts";
import { projectRoot, SLOW } from "../support/shared.ts";
import { emptyFolder, environmentOf, installed, succeed, withScratchFolder } from "./install.ts";
import { type createApi, shelves } from "./on-node/api.ts";
import { start } from "./serving.ts";

setDefaultTimeout(SLOW);
withScratchFolder();

const node = process.env.TEST_NODE ?? Bun.which("node");
const probe = node && Bun.spawnSync([node, "-p", "typeof Bun === 'undefined' && process.features.typescript"]);
const hasNode = probe?.stdout.toString().trim() === "strip";
if (!hasNode) console.log("Skipping the server on Node: set TEST_NODE to a Node of version 22.18 or later.");

let folder: string;
let env: Record<string, string>;

beforeAll(async () => {
  folder = await installed("bun", "tarball");
  env = environmentOf("bun");
  const peers = ["@prisma/client", "@prisma/adapter-pg", "@prisma/adapter-mariadb"].map(
    (name) => `${name}@${manifest.devDependencies[name]}`,
  );
  await succeed(folder, ["bun", "add", "--ignore-scripts", "@elysiajs/node@1.4.5", ...peers], env);
  await succeed(folder, ["bun", "pm", "pkg", "set", "type=module"], env);
  cpSync(`${import.meta.dir}/on-node`, folder, { recursive: true });
}, SLOW);

async function clientIn(name: string, held, provider): Promise<string> {
  cpSync(`${await clientFolder(prismaSchema(held, { provider }))}/generated`, `${folder}/${name}`, { recursive: true });
  return `${folder}/${name}/client.ts`;
}

async function database(kind) {
  if (kind === "memory") return { kind };
  const url = await emptyDatabase(kind);
  await runScript(kind, url, await tablesFor(kind, shelves));
  return { kind, url, client: await clientIn(kind, shelves, kind) };
}

function freePort(): string {
  using listener = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  return String(listener.port);
}

/** Reads, writes, atomic operations, uploads and live queries. Next.js routes no `QUERY`. */
async function walk(url: string, hasQuery = true): Promise<void> {
  const client = createLiveClient<ReturnType<typeof createApi>>(url);
  const [book] = await client.atomic((tx) => {
    const author = tx.author.create({ name: "Zoë" });
    return [
      tx.book.create({ title: " Tides ", sold: 2n ** 60n + 1n, author }),
      tx.book.create({ title: "Roots", author }),
    ];
  });
  expect(book).toMatchObject({ title: "Tides", sold: 2n ** 60n + 1n, lent: false });
  const once = () => client.author.create({ name: "Ines" }, { idempotencyKey: "once" });
  expect(await once()).toEqual(await once());
  await expect(client.author.create({ name: "Ines" })).rejects.toMatchObject({ code: "unique_violation" });
  await expect(client.author.delete("1")).rejects.toMatchObject({ code: "still_referenced" });
  await expect(client.book.update("1", { title: "" })).rejects.toMatchObject({ status: 422 });
  await expect(client.book.update("1", { lent: true }, { ifMatch: 9 })).rejects.toMatchObject({ status: 412 });

  const changes = client.book.watch({ where: { lent: true }, select: { title: true } })[Symbol.asyncIterator]();
  expect((await changes.next()).value.data).toEqual([]);
  await client.book.update("1", { lent: true }, { ifMatch: 1 });
  expect((await changes.next()).value.data).toMatchObject([{ title: "Tides" }]);
  await changes.return?.();

  const image = new File([await Bun.file(`${projectRoot}/docs/explorer.png`).bytes()], "a.png", { type: "image/png" });
  expect(await client.book.cover("1", { image })).toBe(image.size);
  const hiding = JSON.stringify({ data: { type: "book", id: "2", attributes: { title: "Secret" } } });
  await fetch(`${url}/books/2`, { method: "PATCH", headers: { "content-type": "application/json" }, body: hiding });
  const reads = Array.from({ length: 20 }, (_, at) =>
    client.author.get(String((at % 2) + 1), { select: { name: true, books: true } }),
  );
  expect((await Promise.all(reads)).map(({ name, books }) => name + books.length)).toEqual(
    Array(10).fill(["Zoë1", "Ines0"]).flat(),
  );
  const ids = Array.from({ length: 4000 }, (_, at) => String(at + 1));
  if (hasQuery) expect((await client.book.list({ where: { id: { in: ids } } })).meta.count).toBe(1);
  expect((await client.book.list({ search: "Tides", page: { after: "" } })).data).toHaveLength(1);
  expect(await client.book.aggregate({ select: { sold: { sum: "sold" } } })).toEqual([{ sold: 2n ** 60n + 1n }]);
  const csv = await fetch(`${url}/books?fields[book]=title`, { headers: { accept: "text/csv" } });
  expect(await csv.text()).toContain("1,Tides");
  const etag = (await fetch(`${url}/books`)).headers.get("etag");
  expect((await fetch(`${url}/books`, { headers: { "if-none-match": etag } })).status).toBe(304);
  const head = await fetch(`${url}/books`, { method: "HEAD" });
  expect([head.status, await head.text()]).toEqual([200, ""]);
  await client.book.delete("1");
}

describe.skipIf(!hasNode)("the packed package on Node", () => {
  test.each(storeKinds)("serves %s through @elysiajs/node", async (kind) => {
    await using server = start(folder, [node, "server.ts", JSON.stringify(await database(kind)), freePort()], env);
    const origin = `http://127.0.0.1:${await server.port()}`;
    await walk(`${origin}/api`);
    if (kind === "memory") await expectExplorer(`${origin}/explorer`, "Ines");
  });

  test("migrates SQLite, and keeps the store contract on it", async () => {
    const migrations = `${folder}/migrations`;
    await Bun.write(`${migrations}/1_start/migration.sql`, await tablesFor("sqlite", contractSchema));
    const given = JSON.stringify({ client: await clientIn("contract", contractSchema, "sqlite"), migrations });
    expect(await succeed(folder, [node, "contract.ts", given], env)).toMatch(/pass [1-9]\d\n. fail 0/);
  });

  test.if(!!process.env.TEST_LONG)(
    "is a route of Next.js",
    async () => {
      const tools = { ...env, PATH: `${dirname(node)}:${env.PATH}`, NEXT_TELEMETRY_DISABLED: "1" };
      const { url } = await database("sqlite");
      await succeed(
        folder,
        [
          "bun",
          "add",
          "--ignore-scripts",
          "next@16",
          "react@19",
          "react-dom@19",
          "typescript@5",
          "@types/node@22",
          "@types/react@19",
        ],
        env,
      );
      await Bun.write(`${folder}/next.config.js`, "export default { typescript: { ignoreBuildErrors: true } };");
      await Bun.write(
        `${folder}/app/next/[[...path]]/route.js`,
        `import { Elysia } from "elysia";
        import { prismaStore, sqlite } from "elysia-jsonapi/prisma";
        import { createApi } from "../../../api.ts";
        import { PrismaClient } from "../../../sqlite/client.ts";
        const api = createApi(prismaStore(new PrismaClient({ adapter: sqlite(${JSON.stringify(url)}) }), { provider: "sqlite" }));
        const { fetch } = new Elysia().use(api.plugin({ prefix: "/next" }));
        export { fetch as GET, fetch as POST, fetch as PATCH, fetch as DELETE };`,
      );
      const next = [node, "node_modules/next/dist/bin/next"];
      await succeed(folder, [...next, "build"], tools);
      const port = freePort();
      await using server = start(folder, [...next, "start", "-H", "127.0.0.1", "-p", port], tools);
      await server.until(/Ready/);
      await walk(`http://127.0.0.1:${port}/next`, false);
    },
    SLOW * 2,
  );
});

test("a compiled binary has the explorer and Swagger, and a project needs no React for it", async () => {
  await Bun.write(
    `${folder}/binary.ts`,
    `import { Elysia } from "elysia";
    import { memoryStore } from "elysia-jsonapi";
    import { explorer } from "elysia-jsonapi/explorer";
    import { createApi } from "./api.ts";
    const api = createApi(memoryStore());
    await api.caller().author.create({ name: "Ines" });
    new Elysia().use(explorer(api, { prefix: "/api" })).use(api.plugin({ prefix: "/api" }))
      .listen({ hostname: "127.0.0.1", port: 0 }, ({ url }) => console.log(url + "api"));`,
  );
  const { dependencies } = await Bun.file(`${folder}/node_modules/elysia-jsonapi/package.json`).json();
  expect(Object.keys(dependencies).filter((name) => /react|swagger/.test(name))).toEqual([]);
  const elsewhere = emptyFolder();
  await succeed(folder, ["bun", "build", "--compile", "binary.ts", "--outfile", `${elsewhere}/server`], env);
  await using server = start(elsewhere, ["./server"], env);
  await expectExplorer(`http://127.0.0.1:${await server.port()}/explorer`, "Ines");
});
