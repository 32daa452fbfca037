import { CommandError } from "../command-error.ts";
import { findFile } from "../project.ts";

const MARK = "// elysia-jsonapi: imported.";

/** The line of an imported file that keeps the other commands off the schema and the database. */
export const IMPORTED = `${MARK} While this line is here, generate, push and dev leave the schema and the database alone.`;

export const isImported = async (resources: string | undefined): Promise<boolean> =>
  (await Bun.file(findFile("resources", resources)).text()).split("\n").some((line) => line.startsWith(MARK));

/**
 * Throws if the resources were imported. The Prisma schema's own guard is not enough for them: theirs may be in a
 * folder, or anywhere but where `--schema` points.
 */
export async function demandNotImported(resources: string | undefined): Promise<void> {
  if (!(await isImported(resources))) return;
  const path = findFile("resources", resources);
  throw new CommandError(
    `${path} was imported, so the Prisma schema and the database are yours, and nothing was changed.\n` +
      "Edit the schema, write a migration with `elysia-jsonapi migrate` or Prisma's own commands, and serve with `elysia-jsonapi run src/server.ts` or `bun --watch`.",
  );
}
