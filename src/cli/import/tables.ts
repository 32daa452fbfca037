import type { IdKind } from "../../schema/options.ts";
import type { Code } from "./code.ts";
import { columnsOf, type Datamodel, type Note, type PrismaField, type PrismaModel, storedName } from "./datamodel.ts";
import { looksSecret } from "./secrets.ts";
import { type Value, valueOfColumn } from "./values.ts";

/** A model that can be a resource. */
export interface Table {
  readonly model: PrismaModel;
  /** The columns that identify a row. */
  readonly key: readonly PrismaField[];
  /** Absent if the id is made of fields. */
  readonly idKind?: IdKind;
  /** How each column can be declared, or why it cannot. */
  readonly values: ReadonlyMap<PrismaField, Value | string>;
  readonly secrets: ReadonlySet<PrismaField>;
}

const hasControls = (name: string): boolean => !/^\P{Cc}+$/u.test(name);

const foreignKeysOf = (model: PrismaModel, { name }: PrismaField): PrismaField[] =>
  model.fields.filter((link) => link.relationFromFields?.includes(name));

/** A foreign key is as secret as what it holds, whatever it is called. */
function isSecret(models: readonly PrismaModel[], model: PrismaModel, field: PrismaField, depth = 0): boolean {
  const links = depth < models.length ? foreignKeysOf(model, field) : [];
  if (links.length === 0) return looksSecret(field, model);
  return links.some(({ type, relationFromFields = [], relationToFields = [] }) => {
    const target = models.find(({ name }) => name === type);
    const held = target?.fields.find(({ name }) => name === relationToFields[relationFromFields.indexOf(field.name)]);
    return target && held && isSecret(models, target, held, depth + 1);
  });
}

function valuesOf(model: PrismaModel, { provider }: Datamodel, enums: ReadonlyMap<string, Code>): Table["values"] {
  const seen = new Set<string>();
  return new Map(
    columnsOf(model).map((field) => {
      const column = storedName(field).toLowerCase();
      const isUnfit = seen.has(column) || hasControls(column);
      seen.add(column);
      const fault = "its column has a control character, or differs from another only in case";
      return [field, isUnfit ? fault : valueOfColumn(field, provider, enums)];
    }),
  );
}

/** The primary key, and then whatever else tells rows apart, the shortest first. */
function candidateKeys({ indexes }: PrismaModel): (readonly PrismaField[])[] {
  const ofType = (wanted: string) => indexes.filter(({ type }) => type === wanted).map(({ fields }) => fields);
  const rank = (key: readonly PrismaField[]): number => key.length - Number(key[0]?.name === "id") / 2;
  return [...ofType("id"), ...ofType("unique").sort((left, right) => rank(left) - rank(right))];
}

function idKindOf(model: PrismaModel, key: Table["key"]): IdKind | undefined {
  const [field, second] = key;
  if (!field || second || field.kind === "enum") return undefined;
  const isReferredTo = model.fields.some(
    ({ kind, relationFromFields }) => kind === "object" && !relationFromFields?.[0],
  );
  // An id that is made of a relationship keeps that relationship, but no key can refer to it.
  if (foreignKeysOf(model, field).length > 0 && !isReferredTo) return undefined;
  if (field.type === "String") return field.nativeType?.[0] === "Uuid" ? "uuid" : "string";
  return field.type === "Int" ? "integer" : field.type === "BigInt" ? "bigint" : undefined;
}

function tableOf(
  datamodel: Datamodel,
  model: PrismaModel,
  enums: ReadonlyMap<string, Code>,
  notes: Note[],
): Table | string {
  const { models } = datamodel;
  const values = valuesOf(model, datamodel, enums);
  const secrets = new Set(columnsOf(model).filter((field) => isSecret(models, model, field)));
  const keys = candidateKeys(model);
  const fits = (field: PrismaField): boolean =>
    !field.isList &&
    !field.isUpdatedAt &&
    !["Json", "Bytes"].includes(field.type) &&
    !field.nativeType?.[0].match(/^Time(tz)?$/) &&
    typeof values.get(field) !== "string" &&
    !secrets.has(field);
  const key = keys.find((fields) => fields.every((field) => field.isRequired && fits(field)));
  if (key) return { model, key, idKind: idKindOf(model, key), values, secrets };
  const id = columnsOf(model).find(({ name }) => name.toLowerCase() === "id");
  const idKind = id && idKindOf(model, [id]);
  if (model.isView && id && idKind && fits(id)) {
    notes.push({ model: model.name, field: id.name, text: "is taken for the id. Check that every row has its own." });
    return { model, key: [id], idKind, values, secrets };
  }
  if (keys.flat().some((field) => secrets.has(field))) return "its key looks like a secret, and an id is public";
  return keys.length > 0 ? "no id can be made of its key" : "it has no @id or @unique to make an id of";
}

/** The models that can be resources. Each of the others gets a note. */
export function findTables(datamodel: Datamodel, enums: ReadonlyMap<string, Code>, notes: Note[]): Table[] {
  const seen = new Set<string>();
  return datamodel.models.flatMap((model) => {
    const name = `${model.schema}.${storedName(model)}`.toLowerCase();
    const fault = "its table has a control character, or differs from another only in case";
    const table = seen.has(name) || hasControls(name) ? fault : tableOf(datamodel, model, enums, notes);
    seen.add(name);
    if (typeof table !== "string") return [table];
    notes.push({ model: model.name, text: `is left out: ${table}.` });
    return [];
  });
}
