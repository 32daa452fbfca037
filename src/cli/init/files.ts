import { basename } from "node:path";
import type { Migratable } from "../../migrate/sql-text.ts";
import { sealed } from "../schema-file.ts";
import { SERVER } from "../server-file.ts";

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
  "src/server.ts": SERVER,
  "src/client.ts": client,
  "tsconfig.json": tsconfig,
  ".gitignore": "node_modules/\nprisma/generated/\n*.db\n*.db-*\n.env\n",
  // The other commands take the provider from the Prisma schema, which `dev` then fills.
  ...(provider === "postgresql" && {
    "prisma/schema.prisma": sealed(`// Printed by elysia-jsonapi.\n\ndatasource db {\n  provider = "${provider}"\n}\n`),
    ".env": `DATABASE_URL="postgres://postgres@127.0.0.1:5432/${basename(process.cwd()).replace(/\W/g, "_")}"\n`,
  }),
});
