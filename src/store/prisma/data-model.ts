// What a generated Prisma client knows of its own models.

import { type Resource, type StoredField, storedLabel } from "../../schema/graph.ts";
import { demand } from "../../schema/schema-error.ts";
import type { PrismaField, PrismaModel } from "./internals.ts";
import { modelsOf, schemaTextOf } from "./internals.ts";
import { type Declared, declaredIn, relationsIn } from "./schema-text.ts";

const REMEDY =
  "Correct the name, or add it to the Prisma schema and run `prisma generate` (for a printed schema, `elysia-jsonapi generate`).";

/** The fields that each have one column. */
export const storedFields = (resource: Resource): readonly StoredField[] =>
  (resource.id.parts ? resource.columns : [resource.id, ...resource.columns]).filter((field) => !("keyParts" in field));

export function findModels(client: object, { table, model }: Resource): PrismaModel[] {
  const models = modelsOf(client);
  demand(models.length > 0, "prismaStore() needs a client that Prisma 7 generated.");
  return models
    .filter(({ name, dbName }) => (model ? name === model : (dbName ?? name) === table))
    .map(({ name, fields }) => ({ name, fields: fields.filter(({ kind }) => kind !== "object") }));
}

export const findField = ({ fields }: PrismaModel, column: string): PrismaField | undefined =>
  fields.find((each) => (each.dbName ?? each.name) === column);

/** A sentence for each thing that a resource needs and the Prisma client lacks. */
export function modelFaults(client: object, resource: Resource): string[] {
  const [first, second] = findModels(client, resource);
  if (!first)
    return [`The Prisma client has no model for the table "${resource.table}" of ${resource.type}. ${REMEDY}`];
  if (second)
    return [
      `The models ${first.name} and ${second.name} both have the table "${resource.table}". Give ${resource.type} the option \`model\`.`,
    ];
  return storedFields(resource)
    .filter((stored) => !findField(first, stored.column))
    .map(
      (stored) =>
        `The Prisma model ${first.name} has no column "${stored.column}" for ${storedLabel(stored)}. ${REMEDY}`,
    );
}

/** Whether the client's schema has `relationMode = "prisma"`, which says that the database has no foreign keys. */
export const emulatesRelations = (client: object): boolean => relationsIn(schemaTextOf(client)).areEmulated;

/**
 * Whether the database can be left to refuse a link to a missing row. A wrong "no" costs a look-up, and a wrong "yes"
 * stores an orphan. SQLite's tables often lack keys, and a look-up there is cheap, so only a printed schema counts.
 */
export function hasForeignKeys(client: object): boolean {
  const { areEmulated, areDeclared, arePrinted, provider } = relationsIn(schemaTextOf(client));
  return !areEmulated && areDeclared && (arePrinted || provider !== "sqlite");
}

const declarations = new WeakMap<object, Map<string, Declared>>();

/** The client's description of its models lacks defaults, but it carries the schema's text too. */
function declarationOf(client: object, { name }: PrismaModel): Declared | undefined {
  const known = declarations.get(client) ?? declaredIn(schemaTextOf(client));
  declarations.set(client, known);
  return known.get(name);
}

/**
 * The fields to which Prisma gives a value of its own, such as `cuid()`, which the database knows nothing of. It is
 * `undefined` if the client does not tell.
 */
export function filledByPrisma(
  client: object,
  model: PrismaModel,
  write: "create" | "update",
): PrismaField[] | undefined {
  // The two defaults that are excepted are the database's to fill in.
  const fills = write === "update" ? /@updatedAt/ : /@updatedAt|@default(?!\s*\(\s*(autoincrement|dbgenerated)\s*\()/;
  const lines = declarationOf(client, model)?.lines.filter((line) => fills.test(line));
  const names = lines?.map((line) => line.trim().split(/\s/)[0]);
  return names && model.fields.filter(({ name }) => names.includes(name));
}
