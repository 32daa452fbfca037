import { cpSync, existsSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { projects } from "../cli/project.ts";
import { compile } from "../support/compiler.ts";
import { atEnd } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { projectRoot } from "../support/shared.ts";

/** Returns a maker of projects, like `projects`, that can also be compiled and served. */
export function importProjects() {
  const newProject = projects();
  return () => {
    const project = newProject();
    const { folder, write } = project;
    for (const name of ["elysia", "bun-types"]) {
      const link = `${dirname(folder)}/node_modules/${name}`;
      if (!existsSync(link)) symlinkSync(`${projectRoot}/node_modules/${name}`, link);
    }
    return {
      ...project,
      copy(from: string, to: string) {
        mkdirSync(dirname(`${folder}/${to}`), { recursive: true });
        cpSync(from, `${folder}/${to}`, { recursive: true });
      },
      /** What the compiler says about the project's own files. */
      async typeErrors(include = "src") {
        await write("tsconfig.json", JSON.stringify({ extends: `${projectRoot}/tsconfig.json`, include: [include] }));
        const { diagnostics } = await compile("7", folder);
        return diagnostics.filter(({ file }) => !file.startsWith(".."));
      },
      resources: async () => (await import(`${folder}/src/resources.ts`)).resources.resources,
      /** Loads the `src/api.ts` that the import wrote. */
      async serve(url: string) {
        const before = process.env.DATABASE_URL;
        process.env.DATABASE_URL = url;
        try {
          // Unlike `import`, this lets no other test run while the variable is set.
          const { api, prisma } = require(`${folder}/src/api.ts`);
          atEnd(() => prisma.$disconnect());
          return { api: http(api), prisma };
        } finally {
          if (before === undefined) delete process.env.DATABASE_URL;
          else process.env.DATABASE_URL = before;
        }
      },
    };
  };
}

const identifier = (pair) => pair && { type: pair[0], id: pair[1] };

/** A request document. A link is `[type, id]`, a list of those, or null. */
export const document = (type: string, attributes = {}, links = {}, id?: string) => ({
  data: {
    type,
    id,
    attributes,
    relationships: Object.fromEntries(
      Object.entries<any>(links).map(([name, link]) => [
        name,
        { data: link && typeof link[0] !== "string" ? link.map(identifier) : identifier(link) },
      ]),
    ),
  },
});

/** The ids on every page of a cursor walk. */
export async function walk(api, path: string, size: number): Promise<string[]> {
  const ids: string[] = [];
  for (let next = `${path}&page[size]=${size}&page[after]=`; next && ids.length < 10_000; ) {
    const page = await api.get(next);
    if (page.status !== 200) throw new Error(`${next}: ${JSON.stringify(page.error)}`);
    ids.push(...page.ids);
    next = page.body.links.next;
  }
  return ids;
}
