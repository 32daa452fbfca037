import { expect } from "bun:test";
import { readdirSync } from "node:fs";
import type { Provider } from "elysia-jsonapi/prisma";
import { projects } from "../cli/project.ts";
import { emptyDatabase, runScript } from "../support/databases.ts";
import { rowsOf, structureOf } from "../support/raw.ts";

/** Returns a maker of projects that each have an empty database. */
export function migratedProjects() {
  const newProject = projects();
  return async (provider: Provider) => {
    const [project, url] = [newProject(), await emptyDatabase(provider)];
    await project.write(".env", `DATABASE_URL=${url}\n`);
    const names = () =>
      readdirSync(`${project.folder}/prisma/migrations`)
        .filter((name) => /^\d/.test(name))
        .sort();
    const last = () => `prisma/migrations/${names().at(-1)}/migration.sql`;
    async function succeed(...args: string[]) {
      const { output, errors, code } = await project.run(...args);
      expect({ errors, code }, args.join(" ")).toEqual({ errors: "", code: 0 });
      return output;
    }
    async function draft(resources: string, ...flags: string[]) {
      await project.declare(resources);
      return project.run("migrate", "new", "change", "--provider", provider, ...flags);
    }
    return {
      ...project,
      ...{ url, names, last, succeed, draft },
      exec: (script: string) => runScript(provider, url, script),
      rows: (query: string) => rowsOf(provider, url, query),
      structure: () => structureOf(provider, url),
      /** Writes a migration to these resources, and applies it. */
      async change(resources: string, ...flags: string[]) {
        expect((await draft(resources, ...flags)).errors).toBe("");
        await succeed("migrate", "up");
      },
      async byHand(script: string) {
        await succeed("migrate", "new", "by_hand", "--empty");
        await project.write(last(), script);
      },
    };
  };
}
