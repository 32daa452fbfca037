import { basename } from "node:path";
import type { Migratable } from "../../migrate/sql-text.ts";
import { sealed } from "../schema-file.ts";

const resources = `import { resource, schema, t } from "elysia-jsonapi";

const user = resource("user")
  .attr("name", t.String({ minLength: 1 }))
  .hasMany("posts", "post");

const post = resource("post")
  .attr("title", t.String({ minLength: 1 }))
  .attr("published", t.Boolean(), { default: false })
  .belongsTo("author", "user");

export const blog = schema(user, post);
`;

const adapters: Readonly<Record<Migratable, readonly [name: string, url: string]>> = {
  sqlite: ["sqlite", '?? "file:dev.db"'],
  postgresql: ["postgres", '?? ""'],
};

const api = (
  provider: Migratable,
  [adapter, fallback] = adapters[provider],
): string => `import { jsonapi } from "elysia-jsonapi";
import { ${[adapter, "prismaStore"].sort().join(", ")} } from "elysia-jsonapi/prisma";
import { PrismaClient } from "../prisma/generated/client.ts";
import { blog } from "./resources.ts";

const prisma = new PrismaClient({ adapter: ${adapter}(process.env.DATABASE_URL ${fallback}) });

export const api = jsonapi(blog, {
  store: prismaStore(prisma, { provider: "${provider}" }),
  // Anyone may do anything. Before you deploy, make this "deny" and add policies.
  defaultAccess: "allow",
});
`;

const server = `import { Elysia } from "elysia";
import { api } from "./api.ts";
import { docs } from "./docs.ts";

new Elysia()
  .use(docs)
  .use(api.plugin({ prefix: "/api" }))
  .listen({ hostname: "127.0.0.1", port: process.env.PORT ?? 3000, reusePort: false }, ({ url }) => {
    console.log(\`The API is at \${url}api, and Swagger at \${url}api/docs\`);
  });
`;

const docs = `import { openapi } from "@elysiajs/openapi";
import { Elysia } from "elysia";
import { api } from "./api.ts";

const path = "/api/docs";
const documentation = api.openapi({ prefix: "/api", info: { title: "Blog", version: "0.1.0" } });

// Swagger's own files come from node_modules, so the page works offline.
const swagger = { url: \`\${path}/json\`, cdn: \`\${path}/script\`, theme: \`\${path}/style\`, tryItOutEnabled: true };
const file = (name: string) => new Response(Bun.file(Bun.resolveSync(\`swagger-ui-dist/\${name}\`, import.meta.dir)));

export const docs = new Elysia({ detail: { hide: true } })
  .use(openapi({ path, provider: "swagger-ui", swagger, documentation }))
  .get(swagger.cdn, () => file("swagger-ui-bundle.js"))
  .get(swagger.theme, () => file("swagger-ui.css"));
`;

const client = `import { createClient } from "elysia-jsonapi/client";
import type { api } from "./api.ts";

const client = createClient<typeof api>(\`http://127.0.0.1:\${process.env.PORT ?? 3000}/api\`);

const ada = await client.user.create({ name: "Ada" });
await client.post.create({ title: "Hello", author: ada });

// The type of the result follows what is selected.
const { data } = await client.user.list({ select: { name: true, posts: { select: { title: true } } } });
for (const user of data) console.log(\`\${user.name}: \${user.posts.map((post) => post.title).join(", ")}\`);
`;

const tsconfig = `{
  "compilerOptions": {
    "target": "ESNext",
    "module": "Preserve",
    "moduleResolution": "bundler",
    "types": ["bun-types"],
    "allowImportingTsExtensions": true,
    "verbatimModuleSyntax": true,
    "noEmit": true,
    "skipLibCheck": true,
    "strict": true
  },
  "include": ["src"]
}
`;

/** The files of a new project, by path. */
export const filesFor = (provider: Migratable): Record<string, string> => ({
  "src/resources.ts": resources,
  "src/api.ts": api(provider),
  "src/server.ts": server,
  "src/docs.ts": docs,
  "src/client.ts": client,
  "tsconfig.json": tsconfig,
  ".gitignore": "node_modules/\nprisma/generated/\n*.db\n*.db-*\n.env\n",
  // The other commands take the provider from the Prisma schema, which `dev` then fills.
  ...(provider === "postgresql" && {
    "prisma/schema.prisma": sealed(`// Printed by elysia-jsonapi.\n\ndatasource db {\n  provider = "${provider}"\n}\n`),
    ".env": `DATABASE_URL="postgres://postgres@127.0.0.1:5432/${basename(process.cwd()).replace(/\W/g, "_")}"\n`,
  }),
});
