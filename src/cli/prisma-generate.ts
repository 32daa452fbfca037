import { dirname } from "node:path";
import { CommandError } from "./command-error.ts";

/** Runs `prisma generate` for a schema file. It needs no download, and works where there is no Node. */
export async function prismaGenerate(schemaPath: string): Promise<void> {
  const cli = `${dirname(Bun.resolveSync("prisma/package.json", dirname(schemaPath)))}/build/index.js`;
  const child = Bun.spawn([process.execPath, cli, "generate", "--schema", schemaPath], {
    // Prisma would download its native schema engine unless this names an executable. `generate` never runs it.
    env: {
      ...process.env,
      PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
      CHECKPOINT_DISABLE: "1",
      PRISMA_HIDE_UPDATE_MESSAGE: "1",
    },
    cwd: dirname(schemaPath),
    stdout: "ignore",
    stderr: "pipe",
  });
  const [errors, code] = await Promise.all([new Response(child.stderr).text(), child.exited]);
  if (code !== 0) throw new CommandError(`prisma generate failed for ${schemaPath}:\n${errors}`);
}
