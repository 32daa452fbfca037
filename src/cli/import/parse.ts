import { dirname, resolve } from "node:path";
import { type Provider, providers } from "../../store/prisma/dialects/dialect.ts";
import { CommandError } from "../command-error.ts";
import type { Datamodel, Note, PrismaEnum, PrismaField, PrismaIndex, PrismaModel } from "./datamodel.ts";
import { type Block, outline } from "./outline.ts";
import { partialIndexesIn, readWhere, type Written } from "./partial-indexes.ts";

export type SchemaFile = readonly [path: string, text: string];

interface Config {
  readonly datasources: readonly { readonly activeProvider: string }[];
  readonly generators: readonly {
    readonly provider: { readonly value: string | null };
    readonly output: { readonly value: string | null } | null;
    readonly sourceFilePath: string;
  }[];
}

interface Parsed {
  readonly enums: readonly PrismaEnum[];
  readonly models: readonly Omit<PrismaModel, "isView" | "indexes" | "partials" | "hidden">[];
  readonly indexes: readonly {
    model: string;
    type: PrismaIndex["type"];
    dbName?: string;
    fields: readonly { name: string; sortOrder?: string }[];
  }[];
}

/** Prisma 7 refuses these settings of earlier versions, and its message would show the password in them. */
const withoutUrls = (text: string): string => text.replace(/^[ \t]*(url|directUrl|shadowDatabaseUrl)[ \t]*=.*/gm, "");

/** The preview features that change what a schema may say. Prisma 7 refuses some of the others. */
const PREVIEWS = ["views", "partialIndexes", "postgresqlExtensions"];

const PREVIEW_LIST = /^([ \t]*previewFeatures[ \t]*=[ \t]*)\[[^\]]*\]/gm;

const previewsIn = (text: string): string[] =>
  PREVIEWS.filter((name) => text.match(PREVIEW_LIST)?.join().includes(`"${name}"`));

const withKnownPreviews = (text: string): string =>
  text.replace(PREVIEW_LIST, (list, start) => start + JSON.stringify(previewsIn(list)));

/** Settings for other generators, such as `@zod.string.min(1)`, `@DtoReadOnly` and `[MyJsonType]`. */
const ANNOTATION = /^\s*(!?\[\w+\]\s*$|@@?[A-Za-z_]\w*([.(].*|\s*)$)|\s@zod\..*$/;

/** How the remarks start that introspection leaves in `///` comments. They describe no data. */
const REMARK =
  /^(The underlying (table|view) does not|We could not retrieve columns|This .* (was commented out|has been renamed to|requires additional setup for migrations))/;

const withoutRemarks = (key: string, value: unknown): unknown =>
  key === "documentation" && typeof value === "string"
    ? value
        .split("\n")
        .filter((line) => !REMARK.test(line))
        .map((line) => line.replace(ANNOTATION, "").trimEnd())
        .join("\n")
        .trim() || undefined
    : value;

function clientOf({ generators }: Config): string | undefined {
  const generator = generators.find(({ provider }) => /^prisma-client(-js)?$/.test(provider.value ?? ""));
  if (!generator?.output?.value) return generator && "@prisma/client";
  const entry = generator.provider.value === "prisma-client" ? "client.ts" : "index.js";
  return resolve(dirname(generator.sourceFilePath), generator.output.value, entry);
}

function complete(
  model: Parsed["models"][number],
  parsed: Parsed,
  block: Block | undefined,
  written: Written[],
): PrismaModel {
  const byName = new Map(model.fields.map((field) => [field.name, field]));
  const fieldsOf = (parts: readonly { name: string }[]): PrismaField[] =>
    parts.flatMap(({ name }) => byName.get(name) ?? []);
  const all = parsed.indexes
    .filter((index) => index.model === model.name && index.fields.every(({ name }) => byName.has(name)))
    .map(({ type, fields, dbName }): PrismaIndex => {
      const names = fields.map(({ name }) => name).join();
      const partial = written.find(
        (each) => each.model === model.name && each.type === type && each.fields === names && each.name === dbName,
      );
      const descending = fieldsOf(fields.filter(({ sortOrder }) => sortOrder === "desc"));
      return {
        type,
        fields: fieldsOf(fields),
        descending,
        name: dbName,
        where: partial && readWhere(partial.where, model.fields),
      };
    });
  return {
    ...model,
    isView: block?.isView ?? false,
    hidden: block?.fields.filter(({ name }) => !byName.has(name)) ?? [],
    indexes: all.filter(({ where }) => !where),
    partials: all.filter(({ where }) => where),
  };
}

function explained(error: unknown): unknown {
  // Anything but JSON is a crash of the parser, and not a fault of the schema.
  if (!(error instanceof Error) || !error.message.startsWith("{")) return error;
  return new CommandError(`Prisma finds fault with the schema:\n${JSON.parse(error.message).message}`);
}

/** Reads a schema with Prisma's own parser. */
export async function parseSchema(given: readonly SchemaFile[]): Promise<Datamodel> {
  // It compiles 3 MB of WebAssembly on loading, which no other command should wait for.
  const parser = await import("@prisma/prisma-schema-wasm");
  const files = given.map(([path, text]) => [path, withKnownPreviews(withoutUrls(text))] as const);
  const request = JSON.stringify({ prismaSchema: files, noColor: true });
  const config: Config = JSON.parse(parser.get_config(request)).config;
  const provider = config.datasources[0]?.activeProvider as Provider | undefined;
  if (provider && !providers.includes(provider))
    throw new CommandError(`The schema is for ${provider}. The providers that work are ${providers.join(", ")}.`);
  let parsed: Parsed;
  try {
    parsed = JSON.parse(parser.get_datamodel(request), withoutRemarks);
  } catch (error) {
    throw explained(error);
  }
  if (!provider) throw new CommandError("The schema has no datasource. If it is in several files, name their folder.");

  const whole = files.map(([, text]) => text).join("\n");
  const [blocks, written] = [outline(whole), partialIndexesIn(whole)];
  const models = parsed.models.map((model) => complete(model, parsed, blocks.get(model.name), written));
  const notes: Note[] = [...blocks.keys()]
    .filter((name) => !models.some((model) => model.name === name))
    .map((model) => ({
      model,
      text: "is left out: it has @@ignore, which introspection gives to a table without a key.",
    }));
  const original = JSON.stringify({
    prismaSchema: given.map(([path, text]) => [path, withoutUrls(text)]),
    noColor: true,
  });
  const isOutdated =
    given.some(([, text]) => withoutUrls(text) !== text) || JSON.parse(parser.get_config(original)).errors.length > 0;
  const client = clientOf(config);
  // The older generator's client lands in node_modules, where an earlier version's may lie, or none.
  const needsOwnClient = isOutdated || client === "@prisma/client";
  const modernised = { text: whole.replace(/^\s*generator\s+\S+\s*\{[^}]*\}/gm, ""), previews: previewsIn(whole) };
  if (isOutdated)
    notes.push({
      model: "The schema",
      text: "has a URL or a preview feature from before Prisma 7. Serving needs a client of Prisma 7.",
    });
  return { provider, models, enums: parsed.enums, client, modernised: needsOwnClient ? modernised : undefined, notes };
}
