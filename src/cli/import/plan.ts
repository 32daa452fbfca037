import { pascalCase } from "../../schema/names.ts";
import { attributeOptions } from "./attributes.ts";
import { Code, type Options, unless } from "./code.ts";
import type { Columns, Named } from "./compound-keys.ts";
import {
  type Datamodel,
  defaultFunction,
  type Note,
  type PrismaEnum,
  type PrismaField,
  storedName,
} from "./datamodel.ts";
import { indexSteps } from "./indexes.ts";
import { fieldNames, numbered, publicName, typeNames } from "./names.ts";
import { findRelations } from "./relations.ts";
import { type Relationship, relationshipsOf } from "./relationships.ts";
import { reasonAgainst, resourceNotes, unfilled } from "./resource-notes.ts";
import { findTables, type Table } from "./tables.ts";
import { ANY_JSON, type Value } from "./values.ts";

/** One call in the chain that declares a resource. */
export interface Step {
  readonly method: string;
  readonly args: readonly unknown[];
  readonly options?: Options;
  readonly comment?: string;
}

export interface PlannedResource {
  readonly model: string;
  readonly type: string;
  readonly options: Options;
  readonly steps: readonly Step[];
}

/** What the file of resources will say. */
export interface Plan {
  readonly enums: readonly (readonly [constant: Code, declared: PrismaEnum])[];
  readonly resources: readonly PlannedResource[];
  readonly notes: readonly Note[];
}

/** What is known once every field has its name. */
interface Naming {
  readonly datamodel: Datamodel;
  readonly columns: Columns;
  readonly relationships: ReadonlyMap<PrismaField, Relationship>;
  readonly names: ReadonlyMap<PrismaField, string>;
}

/** They are in PascalCase, which keeps them apart from the resources' constants and from keywords. */
function enumConstants({ enums }: Datamodel): Map<string, Code> {
  const taken = new Set([ANY_JSON.text]);
  return new Map(
    enums.map(({ name }) => {
      const constant = numbered(pascalCase(publicName(name, "enum")), (each) => taken.has(each));
      taken.add(constant);
      return [name, new Code(constant)];
    }),
  );
}

/** The name that each field which is declared would like, attributes first. */
function wantedNames(table: Table, columns: Columns, links: Naming["relationships"]): Map<PrismaField, string> {
  const isAttribute = (field: PrismaField): boolean =>
    !reasonAgainst(table, field) && !(table.idKind && field === table.key[0]) && !columns.isInKey(table, field);
  const attributes = [...table.values.keys()].filter(isAttribute);
  return new Map([
    ...attributes.map((field) => [field, publicName(field.name, "field")] as const),
    ...table.model.fields.flatMap((field) => {
      const link = links.get(field);
      return link ? [[field, link.wantedName] as const] : [];
    }),
  ]);
}

function plainId({ key, idKind, model }: Table): Step[] {
  const field = key[0] as PrismaField;
  const isMade = defaultFunction(field) !== undefined;
  const options = {
    column: unless(storedName(field), "id"),
    generated: (isMade && (idKind === "uuid" || idKind === "string")) || undefined,
    clientGenerated: isMade || idKind === "string" || model.isView ? undefined : "required",
  };
  const isUsual = idKind === "integer" && !options.column && !options.clientGenerated && !field.documentation;
  return isUsual ? [] : [{ method: "id", args: [idKind], options, comment: field.documentation }];
}

function stepsOf(table: Table, { datamodel, columns, relationships, names }: Naming, notes: Note[]): Step[] {
  const nameOf = (field: Named): string => names.get("holder" in field ? field.holder.field : field) as string;
  const declared = table.model.fields.filter((field) => names.has(field) && nameOf(field) !== "id");
  const attributes = declared
    .filter((field) => !relationships.has(field))
    .map((field): Step => {
      const value = table.values.get(field) as Value;
      const options = attributeOptions(datamodel, table.model, field, nameOf(field), value);
      return { method: "attr", args: [nameOf(field), value.schema], options };
    });
  const links = declared.flatMap((field): Step[] => {
    const link = relationships.get(field);
    return link ? [{ method: link.method, args: [nameOf(field), link.target], options: link.options(nameOf) }] : [];
  });
  const fields = [...attributes, ...links];
  const indexes = indexSteps(table, columns, nameOf, datamodel, notes);
  if (table.idKind) return [...plainId(table), ...fields, ...indexes];
  return [...fields, { method: "id", args: [columns.cover(table, table.key)?.map(nameOf)] }, ...indexes];
}

function resourceOptions(table: Table, type: string, { models }: Datamodel): Options {
  const { model } = table;
  const sharesName = models.some((other) => other !== model && storedName(other) === storedName(model));
  const withoutCreate = unfilled(table).length > 0 ? ["list", "get", "update", "delete"] : undefined;
  return {
    table: unless(storedName(model), pascalCase(type)),
    dbSchema: unless(model.schema ?? "public", "public"),
    model: sharesName ? model.name : undefined,
    operations: model.isView ? ["list", "get"] : withoutCreate,
    description: model.documentation,
  };
}

/** Decides what each model becomes. */
export function planImport(datamodel: Datamodel): Plan {
  const notes = [...datamodel.notes];
  const constants = enumConstants(datamodel);
  const relations = findRelations(findTables(datamodel, constants, notes), notes);
  const byModel = typeNames(relations.tables.map(({ model }) => model));
  const types = new Map(relations.tables.map((table) => [table, byModel.get(table.model) as string]));
  const relationships = relationshipsOf(relations, types);
  const { columns } = relations;
  const names = new Map(
    [...types].flatMap(([table, type]) => [...fieldNames(type, wantedNames(table, columns, relationships))]),
  );
  for (const { idKind, key } of types.keys()) if (idKind) names.set(key[0] as PrismaField, "id");
  const resources = [...types].map(([table, type]) => ({
    model: table.model.name,
    type,
    options: resourceOptions(table, type, datamodel),
    steps: stepsOf(table, { datamodel, columns, relationships, names }, notes),
  }));
  notes.push(...relations.tables.flatMap((table) => resourceNotes(table, columns.keysOf(table), datamodel.provider)));
  const used = new Set([...names.keys()].filter(({ kind }) => kind === "enum").map(({ type }) => type));
  const place = (note: Note): number => resources.findIndex(({ model }) => model === note.model);
  return {
    enums: datamodel.enums.filter(({ name }) => used.has(name)).map((each) => [constants.get(each.name) as Code, each]),
    resources,
    notes: notes.sort((left, right) => place(left) - place(right)),
  };
}
