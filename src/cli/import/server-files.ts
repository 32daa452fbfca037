import { dirname, isAbsolute, join, relative } from "node:path";
import type { Provider } from "../../store/prisma/dialects/dialect.ts";
import { SERVER } from "../server-file.ts";
import { literal } from "./code.ts";

export interface ServerFacts {
  readonly provider: Provider;
  /** The path of the resources. */
  readonly resources: string;
  /** An absolute path, or a package. */
  readonly client: string;
  /** The URL of the database that was imported, unless it holds a secret. */
  readonly url?: string;
}

const adapters: Readonly<Record<Provider, { imports: string; make: string }>> = {
  sqlite: { imports: 'import { prismaStore, sqlite } from "elysia-jsonapi/prisma";', make: "sqlite" },
  postgresql: { imports: 'import { postgres, prismaStore } from "elysia-jsonapi/prisma";', make: "postgres" },
  mysql: {
    imports:
      'import { PrismaMariaDb } from "@prisma/adapter-mariadb";\nimport { prismaStore } from "elysia-jsonapi/prisma";',
    make: "new PrismaMariaDb",
  },
};

function specifier(folder: string, path: string): string {
  const way = relative(folder, path).replaceAll("\\", "/");
  return literal(way.startsWith("../") ? way : `./${way}`);
}

function api({ provider, resources, client, url: known }: ServerFacts): string {
  const folder = dirname(resources);
  const url = known
    ? `const url = process.env.DATABASE_URL ?? ${literal(known)};`
    : 'const url = process.env.DATABASE_URL;\nif (!url) throw new Error("Set DATABASE_URL.");';
  return `import { jsonapi } from "elysia-jsonapi";
${adapters[provider].imports}
import { PrismaClient } from ${isAbsolute(client) ? specifier(folder, client) : literal(client)};
import { resources } from ${specifier(folder, resources)};

${url}

export const prisma = new PrismaClient({ adapter: ${adapters[provider].make}(url) });

export const api = jsonapi(resources, {
  store: prismaStore(prisma, { provider: "${provider}" }),
  // Anyone may do anything. Before you deploy, make this "deny" and add policies.
  defaultAccess: "allow",
});
`;
}

/** The path and the text of the two files that serve imported resources. The second imports the first. */
export function serverFiles(facts: ServerFacts): [path: string, text: string][] {
  const folder = dirname(facts.resources);
  return [
    [join(folder, "api.ts"), api(facts)],
    [join(folder, "server.ts"), SERVER],
  ];
}
