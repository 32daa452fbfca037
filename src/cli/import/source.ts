import { isUtf8 } from "node:buffer";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { CommandError } from "../command-error.ts";
import type { SchemaFile } from "./parse.ts";

/** Prisma's older generator puts a copy of the schema beside its client. */
const isCopy = (folder: string, path: string): boolean =>
  path.includes("node_modules") || (/[\\/]/.test(path) && existsSync(join(folder, path, "../runtime")));

const isSchema = (path: string): boolean => /\.prisma$/i.test(path);

const schemaPaths = (folder: string): string[] =>
  [...new Bun.Glob("**/*").scanSync(folder)]
    .filter((path) => isSchema(path) && !isCopy(folder, path))
    .sort()
    .map((path) => join(folder, path));

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** The path that was given, or else the Prisma schema in its usual place. */
export function findSource(given: string | undefined): string {
  const path = given?.replace(/^file:/, "") ?? (isFolder("prisma") ? "prisma" : "schema.prisma");
  if (existsSync(path)) return path;
  const missing = given === undefined ? "prisma folder or schema.prisma" : path;
  throw new CommandError(
    `There is no ${missing} here. Name a Prisma schema, its folder, a SQLite file or a database's URL.`,
  );
}

export const isSqliteFile = async (path: string): Promise<boolean> =>
  !isFolder(path) && (await Bun.file(path).slice(0, 16).text()) === "SQLite format 3\0";

/** Bun reads UTF-8, and UTF-16 with a mark. In a code page, a default or an enum's value would lose its accents. */
async function readSchemaFile(path: string): Promise<SchemaFile> {
  const text = await Bun.file(path).text();
  const line = text.split("\n").findIndex((each) => each.includes("\uFFFD")) + 1;
  if (line > 0 && !isUtf8(await Bun.file(path).bytes()))
    throw new CommandError(`Line ${line} of ${path} is not valid UTF-8. Save the file as UTF-8.`);
  return [path, text];
}

/** The files of a Prisma schema, in an order that is the same on every machine. */
export async function readSchemaFiles(source: string): Promise<SchemaFile[]> {
  const paths = isFolder(source) ? schemaPaths(source) : [source].filter(isSchema);
  if (paths.length === 0)
    throw new CommandError(`${source} is not a .prisma file, a folder that has some, or a SQLite database.`);
  return Promise.all(paths.map(readSchemaFile));
}
