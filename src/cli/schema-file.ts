import { Option } from "commander";
import { type Provider, providers } from "../store/prisma/dialects/dialect.ts";
import { CommandError } from "./command-error.ts";

/** `--schema`. */
export const schemaOption = (): Option =>
  new Option("--schema <file>", "the Prisma schema").default("prisma/schema.prisma");

export const providerOption = (): Option =>
  new Option("--provider <name>", "the database; by default that of the present schema, or sqlite").choices(providers);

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

/** Whether a schema is as this command wrote it. */
export const isPrinted = (text: string): boolean => SEAL.exec(text)?.[1] === checksum(text);

/** Throws if the file holds anything that a person wrote. `printed` is what the resources give now. */
export async function demandOwnSchema(path: string, printed: string): Promise<void> {
  const text = await readSchemaFile(path);
  if (text === undefined || checksum(text) === checksum(printed)) return;
  if (isPrinted(text)) return;
  throw new CommandError(
    `${path} ${SEAL.test(text) ? "has been edited since elysia-jsonapi wrote it" : "was not written by elysia-jsonapi"}, so nothing was changed.\n` +
      "Delete it to have it written from the resources, or name another file with --schema.\n" +
      "To keep it, use Prisma's own commands; `elysia-jsonapi generate --print` shows the models that the resources need.",
  );
}

/** A printed schema with a checksum, by which a later run knows it. */
export const sealed = (printed: string): string => printed.replace("\n", `\n// Checksum: ${checksum(printed)}\n`);

/** Writes a printed schema. Returns whether the file changed. */
export async function writeSchemaFile(path: string, printed: string): Promise<boolean> {
  await demandOwnSchema(path, printed);
  if ((await readSchemaFile(path)) === sealed(printed)) return false;
  await Bun.write(path, sealed(printed));
  return true;
}
