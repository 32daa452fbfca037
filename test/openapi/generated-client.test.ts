import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { Elysia } from "elysia";
import { compile } from "../support/compiler.ts";
import { SLOW } from "../support/shared.ts";
import { blogApi, seeded } from "./fixture.ts";

const folder = `${import.meta.dir}/.generated`;

/** openapi-typescript prints with the compiler's API, which TypeScript 7 does not have. */
const generator = `
import { readFileSync, writeFileSync } from "node:fs";
const swap = (source) => source.replace(/from ["']typescript["']/g, 'from "typescript-5"');
Bun.plugin({
  setup: (build) =>
    build.onLoad({ filter: /openapi-typescript.dist.*mjs$/ }, ({ path }) => ({
      contents: swap(readFileSync(path, "utf8")),
      loader: "js",
    })),
});
const { default: generate, astToString } = await import("openapi-typescript");
writeFileSync("paths.ts", astToString(await generate(JSON.parse(readFileSync("openapi.json", "utf8")))));
`;

const program = `
import createClient from "openapi-fetch";
import type { paths } from "./paths.ts";

export async function run(fetch: (request: Request) => Promise<Response>) {
  const client = createClient<paths>({ baseUrl: "http://localhost", fetch });
  const author = { data: { type: "user", id: "2" } } as const;
  const created = await client.POST("/api/posts", {
    body: { data: { type: "post", attributes: { title: "New", rating: 2 }, relationships: { author } } },
  });
  const id: string = created.data!.data.id;
  const params = { path: { id } };
  await client.PATCH("/api/posts/{id}", { params, body: { data: { type: "post", id, attributes: { title: "Newer" } } } });
  await client.POST("/api/posts/{id}/relationships/tags", { params, body: { data: [{ type: "tag", id: "bun" }] } });
  const read = await client.GET("/api/posts/{id}", { params: { ...params, query: { include: "author,tags" } } });
  const title: string | undefined = read.data?.data.attributes?.title;
  const included = read.data?.included?.map((each) => (each.type === "user" ? each.attributes?.email : each.id));
  const listed = await client.GET("/api/posts", {
    params: {
      query: {
        "filter[rating]": { le: 4 },
        "filter[author]": "2",
        "fields[post]": ["title", "rating"],
        sort: "rating",
        "page[size]": 1,
      },
    },
  });
  const removed = await client.DELETE("/api/posts/{id}", { params });
  const missing = await client.GET("/api/posts/{id}", { params });
  return {
    title,
    included,
    listed: listed.data?.data.map((each) => each.attributes),
    count: listed.data?.meta?.count,
    removed: removed.response.status,
    code: missing.error?.errors[0]?.code,
  };
}

export async function mistakes(client: ReturnType<typeof createClient<paths>>) {
  const params = { path: { id: "1" } };
  // @ts-expect-error: notes cannot be deleted
  await client.DELETE("/api/notes/{id}", { params });
  // @ts-expect-error: a user needs an email address
  await client.POST("/api/users", { body: { data: { type: "user", attributes: { name: "Eve" } } } });
  // @ts-expect-error: a number has no such operator
  await client.GET("/api/posts", { params: { query: { "filter[rating]": { ilike: "4%" } } } });
  // @ts-expect-error: the password is write-only
  (await client.GET("/api/users/{id}", { params })).data?.data.attributes?.password;
}
`;

test(
  "a client from openapi-typescript and openapi-fetch type-checks, and creates, reads, updates and deletes",
  async () => {
    const api = blogApi(await seeded());
    rmSync(folder, { recursive: true, force: true });
    const files = {
      "openapi.json": JSON.stringify(api.openapi({ prefix: "/api" })),
      "generate.mjs": generator,
      "program.ts": program,
      "tsconfig.json": JSON.stringify({ extends: "../../../tsconfig.json", include: ["program.ts"] }),
    };
    for (const [name, text] of Object.entries(files)) await Bun.write(`${folder}/${name}`, text);
    await Bun.$`${process.execPath} generate.mjs`.cwd(folder);
    expect((await compile("7", folder)).diagnostics).toEqual([]);

    const app = new Elysia().use(api.plugin({ prefix: "/api" }));
    const { run } = await import(`${folder}/program.ts`);
    expect(await run((request) => app.handle(request))).toEqual({
      title: "Newer",
      included: ["brian@example.com", "bun"],
      listed: [{ title: "Newer", rating: 2 }],
      count: 2,
      removed: 204,
      code: "not_found",
    });
  },
  SLOW,
);
