import { Database } from "bun:sqlite";
import { afterAll, expect } from "bun:test";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { projectRoot } from "../support/shared.ts";

/** Returns a maker of projects outside the checkout, which are removed after the file's tests. */
export function projects() {
  const root = realpathSync(mkdtempSync(`${tmpdir()}/elysia-jsonapi-`));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  mkdirSync(`${root}/node_modules`);
  symlinkSync(projectRoot, `${root}/node_modules/elysia-jsonapi`);
  for (const name of ["prisma", "@prisma"])
    symlinkSync(`${projectRoot}/node_modules/${name}`, `${root}/node_modules/${name}`);
  return () => projectIn(mkdtempSync(`${root}/project-`));
}

function projectIn(folder: string) {
  const file = (path: string) => Bun.file(`${folder}/${path}`);
  const { DATABASE_URL: _, ...env } = process.env;
  return {
    folder,
    file,
    write: (path: string, text: string) => Bun.write(`${folder}/${path}`, text),
    /** Writes the resources, given as the arguments of `schema()`. */
    declare: (resources: string) =>
      Bun.write(
        `${folder}/src/resources.ts`,
        `import { resource, schema, t } from "elysia-jsonapi"; export const all = schema(${resources});`,
      ),
    async run(...args: string[]) {
      const command = [process.execPath, `${projectRoot}/src/cli/bin.js`, ...args];
      const child = Bun.spawn(command, { cwd: folder, env, stderr: "pipe", timeout: 60_000 });
      const [output, errors, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
      return { output, errors, code };
    },
    /** Runs statements on the development database, and returns the rows of the last. */
    sql(...statements: string[]) {
      using database = new Database(`${folder}/dev.db`);
      return statements.map((statement) => database.query(statement).all()).at(-1);
    },
  };
}

/** What `run` returns for a failure with this text. */
export const refusal = (text: string) => ({
  code: 1,
  output: "",
  errors: expect.stringContaining(text),
});
