import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Option } from "commander";
import type { Schema } from "../schema/schema.ts";
import { CommandError } from "./command-error.ts";

/** The files of a project that commands load. Each has an option of its name. */
type Role = "resources" | "api" | "server";

const contents: Readonly<Record<Role, string>> = {
  resources: "exports the result of schema()",
  api: "exports the result of jsonapi()",
  server: "starts the server",
};

const usualPaths = (role: Role): string[] => [`src/${role}.ts`, `${role}.ts`];

/** `--resources`, `--api` or `--server`. */
export const fileOption = (role: Role): Option =>
  new Option(`--${role} <file>`, `the file that ${contents[role]} (default: ${usualPaths(role).join(" or ")})`);

/** The file that an option names, or else the one in the usual place. */
export function findFile(role: Role, given: string | undefined): string {
  const paths = given === undefined ? usualPaths(role) : [given];
  const found = paths.find((path) => existsSync(path));
  if (found) return found;
  const advice = given === undefined ? ", or start a project with `elysia-jsonapi init`" : "";
  throw new CommandError(
    `There is no ${paths.join(" or ")} here. Name the file that ${contents[role]} with --${role}${advice}.`,
  );
}

/** Runs a file of the project, and returns its one export of some kind. The default export settles a tie. */
export async function loadExport<T>(
  role: Role,
  given: string | undefined,
  isWanted: (value: Partial<T> | undefined) => boolean,
): Promise<T> {
  const path = findFile(role, given);
  const exported: Record<string, T> = await import(resolve(path)).catch((cause: unknown) => {
    if (cause instanceof Error && cause.name === "SchemaError") throw new CommandError(`${path}: ${cause.message}`);
    throw new CommandError(`Could not load ${path}.`, { cause });
  });
  const names = Object.keys(exported).filter((name) => isWanted(exported[name]));
  const [name] = names.includes("default") ? ["default"] : names;
  if (name === undefined) throw new CommandError(`${path} is not a file that ${contents[role]}. See --${role}.`);
  if (name !== "default" && names.some((other) => exported[other] !== exported[name]))
    throw new CommandError(`${path} exports ${names.join(" and ")}. Make the one to use its default export.`);
  return exported[name] as T;
}

/** The project's resources. `given` is the value of `fileOption("resources")`. */
export const loadSchema = (given: string | undefined): Promise<Schema<unknown>> =>
  loadExport<Schema<unknown>>("resources", given, (value) => value?.resources instanceof Map);

/** `--url`. Bun has read `.env` by now. */
export const urlOption = (): Option =>
  new Option("--url <url>", "the database").env("DATABASE_URL").default("file:dev.db");
