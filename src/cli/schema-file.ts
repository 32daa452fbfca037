import { Option } from "commander";
import type { Provider } from "../store/prisma/dialects/dialect.ts";
import { CommandError } from "./command-error.ts";

/** `--schema`. */
export const schemaOption = (): Option =>
  new Option("--schema <file>", "the Prisma schema").default("prisma/schema.prisma");

const SEAL = /^\/\/ Checksum: (\w+)\r?\n/m;

/** Spacing is left out, so that `prisma format` and Git's line endings do not count as edits. */
const checksum = (text: string): string =>
  Bun.SHA256.hash(text.replace(SEAL, "").replace(/\s+/g, " ").trim(), "hex").slice(0, 16);

/** The text of a schema file, if there is one. */
export async function readSchemaFile(path: string): Promise<string | undefined> {
  const file = Bun.file(path);
  return (await file.exists()) ? file.text() : undefined;
}

/** The provider in a Prisma schema's `datasource`. */
export const providerIn = (text: string | undefined): Provider | undefined =>
  text?.match(/^datasource\s[^}]*?provider\s*=\s*"(\w+)"/m)?.[1] as Provider | undefined;

/** Throws if the file holds anything that a person wrote. `printed` is what the resources give now. */
export async function demandOwnSchema(path: string, printed: string): Promise<void> {
  const text = await readSchemaFile(path);
  if (text === undefined || checksum(text) === checksum(printed)) return;
  const seal = SEAL.exec(text)?.[1];
  if (seal === checksum(text)) return;
  throw new CommandError(
    `${path} ${seal ? "has been edited since elysia-jsonapi wrote it" : "was not written by elysia-jsonapi"}, so nothing was changed.\n` +
      "Delete it to have it written from the resources, or name another file with --schema.\n" +
      "To keep it, use Prisma's own commands; `elysia-jsonapi generate --print` shows the models that the resources need.",
  );
}

/** Writes a printed schema with a checksum, by which a later run knows it. Returns whether the file changed. */
export async function writeSchemaFile(path: string, printed: string): Promise<boolean> {
  await demandOwnSchema(path, printed);
  const sealed = printed.replace("\n", `\n// Checksum: ${checksum(printed)}\n`);
  if ((await readSchemaFile(path)) === sealed) return false;
  await Bun.write(path, sealed);
  return true;
}
