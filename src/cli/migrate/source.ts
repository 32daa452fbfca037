import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Lineage, lockedProvider, type Migration, readMigrations } from "../../migrate/folder.ts";
import { listed } from "../../migrate/migration-error.ts";
import type { Migratable } from "../../migrate/sql-text.ts";
import { demandMigratable } from "../../migrate/up.ts";
import type { Schema } from "../../schema/schema.ts";
import type { Provider } from "../../store/prisma/dialects/dialect.ts";
import { prismaSchema } from "../../store/prisma/print-schema.ts";
import { type SearchIndex, searchIndexesOf } from "../../store/prisma/search-index.ts";
import { CommandError } from "../command-error.ts";
import { isImported } from "../import/mark.ts";
import { loadSchema } from "../project.ts";
import { isPrinted, providerIn } from "../schema-file.ts";
import { type Layout, labelOf, layoutOf, tableId } from "./layout.ts";
import { withoutComments } from "./models-text.ts";
import { structureOf } from "./structure.ts";

/** The tables that a project has, or had after some migration. */
export interface State {
  readonly tables: Layout;
  /** The lines of its Prisma schema. */
  readonly schema: readonly string[];
  readonly searches?: readonly SearchIndex[];
}

export interface Snapshot extends Lineage, State {}

export interface ProjectOptions {
  resources?: string;
  schema: string;
  migrations?: string;
  provider?: Provider;
}

export interface Source {
  readonly provider: Migratable;
  readonly resources: Schema<unknown>;
  readonly state: State;
  /** The Prisma schema, if it is printed from the resources. Otherwise it is the user's, and is only read. */
  readonly printed?: string;
  readonly folder: string;
  readonly migrations: readonly Migration<Snapshot>[];
}

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

export const folderOf = ({ migrations, schema }: ProjectOptions): string =>
  migrations ?? join(isFolder(schema) ? schema : dirname(schema), "migrations");

function readSchema(path: string): string | undefined {
  if (!isFolder(path)) return existsSync(path) ? readFileSync(path, "utf8") : undefined;
  const names = readdirSync(path, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".prisma"));
  return names
    .sort()
    .map((name) => readFileSync(join(path, name), "utf8"))
    .join("\n");
}

/** The engine refuses the URLs that Prisma 6 had in a schema, and a snapshot must not hold a password. */
const linesOf = (schema: string): string[] =>
  withoutComments(schema)
    .split(/\r?\n/)
    .map((line) => line.trimEnd())
    .filter((line) => line !== "" && !/^\s*(url|directUrl|shadowDatabaseUrl)\s*=/.test(line));

function stateOf(provider: Migratable, resources: Schema<unknown>, schema: string): State {
  const searches = searchIndexesOf(provider, resources.resources.values());
  return { tables: layoutOf(resources), schema: linesOf(schema), ...(searches.length > 0 && { searches }) };
}

/** A schema of the user's own decides on the tables. A resource that it has no table for is a view, or in another store. */
async function ownState(provider: Migratable, { tables: all, ...rest }: State, path: string): Promise<State> {
  const structure = await structureOf(provider, rest.schema.join("\n"));
  const tables = all.filter((table) => structure.tables.has(tableId(table)));
  const lacking = tables.flatMap((table) =>
    table.columns
      .filter(({ name }) => !structure.tables.get(tableId(table))?.columns.has(name))
      .map((column) => `${tableId(table)}.${column.name}, for ${labelOf(column)}`),
  );
  if (lacking.length === 0) return { tables, ...rest };
  throw new CommandError(
    `${path} is yours, so migrations follow it. It lacks columns that the resources need:\n${listed(lacking)}Add them to it.`,
  );
}

export async function readSource(options: ProjectOptions): Promise<Source> {
  const [folder, text] = [folderOf(options), readSchema(options.schema)];
  const locked = lockedProvider(folder);
  const provider = options.provider ?? providerIn(text) ?? locked ?? "sqlite";
  demandMigratable(provider);
  if (locked && locked !== provider)
    throw new CommandError(
      `The migrations in ${folder} are for ${locked}, and not ${provider}. Name another folder with --migrations, or delete them.`,
    );
  const resources = await loadSchema(options.resources);
  const common = { provider, resources, folder, migrations: readMigrations<Snapshot>(folder) };
  if (!(await isImported(options.resources)) && (text === undefined || isPrinted(text))) {
    const printed = prismaSchema(resources, { provider });
    return { ...common, printed, state: stateOf(provider, resources, printed) };
  }
  if (text === undefined)
    throw new CommandError(`There is no ${options.schema}. Name your Prisma schema with --schema.`);
  return { ...common, state: await ownState(provider, stateOf(provider, resources, text), options.schema) };
}
