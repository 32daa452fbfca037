import {
  fieldLabel,
  type Index,
  isUnguarded,
  leading,
  type ManyToMany,
  type Relationship,
  type Resource,
  type StoredField,
  storedLabel,
} from "../../schema/graph.ts";
import { covers } from "../../schema/indexes.ts";
import { ownParts } from "../../schema/key-parts.ts";
import { camelCase, pascalCase } from "../../schema/names.ts";
import type { Schema } from "../../schema/schema.ts";
import { demand, demandKnown } from "../../schema/schema-error.ts";
import { type Block, type Line, Names, printBlock, stringLiteral } from "./blocks.ts";
import { storedFields } from "./data-model.ts";
import { type Provider, providers } from "./dialects/dialect.ts";
import { columnType, defaultOf, prismaTypes } from "./print-columns.ts";
import { demandIndexes, fullTextLine, indexLine, isPartial } from "./print-indexes.ts";

export interface PrismaSchemaOptions {
  provider: Provider;
  /** Where `prisma generate` puts the client, relative to the schema file. Default `./generated`. */
  output?: string;
  /** The types to print. Default: all that are not `external`. */
  only?: readonly string[];
}

/** NoAction refuses what Restrict refuses, but only after cascades have run, which all databases agree on. */
const actions = { restrict: "NoAction", cascade: "Cascade", setNull: "SetNull" };

/** Names that Prisma or its generated client have taken. */
export const reservedModels =
  `Prisma PrismaClient Transaction AND OR NOT Bytes Unsupported ${Object.values(prismaTypes).join(" ")}`.split(" ");

const identifier = (name: string): string => camelCase(name.replace(/[ :]/g, "-"));

class Printer {
  /** The PostgreSQL schemas, if any table names one. */
  readonly schemas: readonly string[];
  private readonly models = new Names(reservedModels);
  private readonly fields = new Map<Resource, Names>();

  constructor(
    private readonly resources: readonly Resource[],
    private readonly provider: Provider,
  ) {
    const tables = resources.flatMap((resource) => [
      resource,
      ...resource.relationships.filter((link) => link.kind === "manyToMany"),
    ]);
    this.schemas = tables.some((table) => table.dbSchema)
      ? [...new Set(tables.map((table) => table.dbSchema ?? "public"))]
      : [];
    for (const resource of resources) {
      this.models.assign(resource, resource.model ?? pascalCase(resource.type));
      const names = new Names(["AND", "OR", "NOT"]);
      names.assign(resource.id, "id");
      for (const field of resource.fields.values())
        if (field.kind !== "computed" && field.kind !== "polymorphic") names.assign(field, camelCase(field.name));
      for (const link of resource.relationships) {
        if (!link.declared) names.assign(link, identifier(link.kind === "belongsTo" ? link.target.type : link.name));
        else if (link.kind === "belongsTo" && link.family) names.assign(link, identifier(link.name));
      }
      for (const field of storedFields(resource)) {
        if (field.kind === "belongsTo") names.assign(field.column, `${names.of(field)}Id`);
        else if (field.kind === "attribute" && field.partOf) names.assign(field, identifier(field.name));
      }
      this.fields.set(resource, names);
    }
  }

  blocks(): Block[] {
    const joins = this.resources
      .flatMap((resource) => resource.relationships)
      .filter((link) => link.kind === "manyToMany")
      .filter((link) => link === leading(link) && this.fields.has(link.target));
    for (const link of joins) this.models.assign(link, pascalCase(link.resource.type) + pascalCase(link.name));
    return [...this.resources.map((resource) => this.model(resource)), ...joins.map((link) => this.joinModel(link))];
  }

  private column(name: string, column: string, field: StoredField, attributes: (string | false | undefined)[]): Line {
    const { type, native } = columnType(this.provider, field);
    // MySQL has no literal default for a long text or JSON.
    const takesDefault = this.provider !== "mysql" || !(native === "@db.LongText" || /^(Json|Bytes)/.test(type));
    const fallback = field.kind === "attribute" && takesDefault && defaultOf(field);
    return {
      name,
      type,
      attributes: [...attributes, fallback, column !== name && `@map(${stringLiteral(column)})`, native],
    };
  }

  private model(resource: Resource): Block {
    const { id } = resource;
    const names = this.fields.get(resource) as Names;
    const generated = { integerId: "@default(autoincrement())", uuid: "@default(uuid())" }[id.value.kind as string];
    const lines = id.parts ? [] : [this.column("id", id.column, id, ["@id", generated])];
    const indexes: string[] = [];
    const declared = resource.indexes ?? [];
    demandIndexes(resource, this.provider);
    for (const field of storedFields(resource)) {
      if (field.kind === "id") continue;
      const isKey = field.kind === "belongsTo";
      const name = this.scalarOf(field);
      const line = this.column(name, field.column, field, [field.unique && "@unique"]);
      const members = field.value.values && `One of: ${field.value.values.join(", ")}`;
      lines.push({ ...line, comments: isKey ? [] : [field.description, members] });
      const own = { unique: false, parts: [{ field, descending: false }] };
      const needsIndex = isKey
        ? !declared.some((index) => covers(index, own) || isNamedAlike(index, field))
        : field.index;
      if (!field.unique && field !== id.parts?.[0] && needsIndex) indexes.push(`@@index([${name}])`);
    }
    indexes.push(...declared.map((index, at) => indexLine(index, at, (field) => this.scalarOf(field))));
    if (this.provider === "mysql")
      indexes.push(...(resource.searchable ?? []).map((field) => fullTextLine(field, this.scalarOf(field))));
    for (const link of resource.relationships)
      if (this.fields.has(link.target) && !isUnguarded(link)) lines.push(this.relation(link, names));
    if (id.parts) indexes.unshift(`@@id([${id.parts.map((part) => this.scalarOf(part)).join(", ")}])`);
    return this.block(resource, lines, indexes, resource.description);
  }

  /** The name of the Prisma field that has a field's column. */
  private scalarOf(field: StoredField): string {
    return (this.fields.get(field.resource) as Names).of(field.kind === "belongsTo" ? field.column : field);
  }

  private relation(link: Relationship, names: Names): Line {
    const line = { name: names.of(link), comments: [link.description] };
    if (link.kind === "manyToMany") {
      return { ...line, type: `${this.models.of(leading(link))}[]`, attributes: [relation(this.relationName(link))] };
    }
    const target = this.models.of(link.target);
    if (link.kind !== "belongsTo") {
      return {
        ...line,
        type: target + (link.inverse.unique ? "?" : "[]"),
        attributes: [relation(this.relationName(link.inverse))],
      };
    }
    const parts = link.keyParts ?? [{ field: link, refers: link.references ?? link.target.id }];
    demand(
      link.onDelete !== "setNull" || !link.keyParts || ownParts(link).length === parts.length,
      `${storedLabel(link)} shares a column with another field, and a database would set that to null too. Choose another onDelete.`,
    );
    const from = parts.map(({ field }) => this.scalarOf(field)).join(", ");
    const to = parts.map(({ refers }) => this.scalarOf(refers as StoredField)).join(", ");
    // A change that cascaded into a shared column would move records to another tenant, past every rule.
    // Only with Restrict does SQLite tell such a change from a write that names a missing target.
    const onChange = actions[link.onDelete] + (link.keyParts ? ", onUpdate: Restrict" : "");
    const isOptional = parts.some(({ field }) => field.value.nullable);
    return {
      ...line,
      type: target + (isOptional ? "?" : ""),
      attributes: [relation(this.relationName(link), from, onChange, to)],
    };
  }

  /** Prisma wants a name only where two models have several relations. */
  private relationName(link: Relationship): string | undefined {
    const alike = link.resource.relationships.filter((each) => each.target === link.target);
    return alike.length > 1 ? fieldLabel(link) : undefined;
  }

  private joinModel(link: ManyToMany): Block {
    const names = new Names([]);
    const ends = [link, link.inverse].map((side) => {
      const name = names.assign(
        side,
        camelCase(side !== link && link.target === link.resource ? link.name : side.resource.type),
      );
      return { side, name, key: names.assign(side.joinColumn, `${name}Id`) };
    });
    const lines = [
      ...ends.map(({ side, key }) => this.column(key, side.joinColumn, side.resource.id, [])),
      ...ends.flatMap(({ side: { order } }) =>
        order
          ? [this.column(names.assign(order, "position"), order.position.column, order.position, ["@default(0)"])]
          : [],
      ),
      ...ends.map(({ side, name, key }) => ({
        name,
        type: this.models.of(side.resource),
        attributes: [relation(this.relationName(side), key, "Cascade")],
      })),
    ];
    const keys = ends.map((end) => end.key);
    return this.block(link, lines, [`@@id([${keys.join(", ")}])`, `@@index([${keys[1]}])`]);
  }

  private block(owner: Resource | ManyToMany, lines: Line[], footer: string[], comment?: string): Block {
    const name = this.models.of(owner);
    if (owner.table !== name) footer.push(`@@map(${stringLiteral(owner.table)})`);
    if (this.schemas.length > 0) footer.push(`@@schema(${stringLiteral(owner.dbSchema ?? "public")})`);
    return { name, lines, comment, footer };
  }
}

/** Whether Prisma would give an index the name that it gives to one on this column alone. */
const isNamedAlike = ({ unique, name, parts }: Index, field: StoredField): boolean =>
  !unique && !name && parts.length === 1 && parts[0]?.field === field;

function relation(name: string | undefined, key?: string, onDelete?: string, references = "id"): string | undefined {
  const parts = [
    name && stringLiteral(name),
    key && `fields: [${key}], references: [${references}], onDelete: ${onDelete}`,
  ].filter(Boolean);
  return parts.length > 0 ? `@relation(${parts.join(", ")})` : undefined;
}

/** The text of a `schema.prisma` for these resources: models, relations, join tables and indexes. */
export function prismaSchema(
  schema: Schema<unknown>,
  { provider, output = "./generated", only }: PrismaSchemaOptions,
): string {
  demandKnown(provider, providers, "a provider that prismaSchema() supports");
  for (const type of only ?? []) demandKnown(type, [...schema.resources.keys()], "a resource of this schema");
  const resources = [...schema.resources.values()].filter(
    (resource) => only?.includes(resource.type) ?? !resource.external,
  );
  const printer = new Printer(resources, provider);
  const schemas = printer.schemas.length > 0 ? `  schemas  = [${printer.schemas.map(stringLiteral).join(", ")}]\n` : "";
  const previews = resources.some(({ indexes }) => indexes?.some(isPartial))
    ? '  previewFeatures = ["partialIndexes"]\n'
    : "";
  return [
    "// Printed by elysia-jsonapi. Change the resources, not this file.\n",
    `generator client {\n  provider = "prisma-client"\n  output   = ${stringLiteral(output)}\n${previews}}\n`,
    `datasource db {\n  provider = "${provider}"\n${schemas}}\n`,
    ...printer.blocks().map(printBlock),
  ].join("\n");
}
