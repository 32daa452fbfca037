import {
  fieldLabel,
  leading,
  type ManyToMany,
  type Relationship,
  type Resource,
  type StoredField,
} from "../../schema/graph.ts";
import { camelCase, pascalCase } from "../../schema/names.ts";
import type { Schema } from "../../schema/schema.ts";
import { demandKnown } from "../../schema/schema-error.ts";
import { type Block, type Line, Names, printBlock, stringLiteral } from "./blocks.ts";
import { type Provider, providers } from "./dialects/dialect.ts";
import { columnType, defaultOf, prismaTypes } from "./print-columns.ts";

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
const reservedModels =
  `Prisma PrismaClient Transaction AND OR NOT Bytes Unsupported ${Object.values(prismaTypes).join(" ")}`.split(" ");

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
        if (field.kind !== "computed") names.assign(field, camelCase(field.name));
      for (const link of resource.relationships) {
        if (!link.declared)
          names.assign(link, camelCase(link.kind === "belongsTo" ? link.target.type : link.name.replace(" ", "-")));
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
    for (const field of resource.columns) {
      const isKey = field.kind === "belongsTo";
      const name = isKey ? names.assign(field.column, `${names.of(field)}Id`) : names.of(field);
      const line = this.column(name, field.column, field, [field.unique && "@unique"]);
      const members = field.value.values && `One of: ${field.value.values.join(", ")}`;
      lines.push({ ...line, comments: isKey ? [] : [field.description, members] });
      if (!field.unique && field !== id.parts?.[0] && (isKey || field.index)) indexes.push(`@@index([${name}])`);
    }
    for (const link of resource.relationships) if (this.fields.has(link.target)) lines.push(this.relation(link, names));
    const key = id.parts?.map((part) => names.of(part.kind === "belongsTo" ? part.column : part));
    if (key) indexes.unshift(`@@id([${key.join(", ")}])`);
    return this.block(resource, lines, indexes, resource.description);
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
        type: target + (link.many ? "[]" : "?"),
        attributes: [relation(this.relationName(link.inverse))],
      };
    }
    const attributes = [
      relation(
        this.relationName(link),
        names.of(link.column),
        actions[link.onDelete],
        link.references && this.fields.get(link.target)?.of(link.references),
      ),
    ];
    return { ...line, type: target + (link.value.nullable ? "?" : ""), attributes };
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
  return [
    "// Printed by elysia-jsonapi. Change the resources, not this file.\n",
    `generator client {\n  provider = "prisma-client"\n  output   = ${stringLiteral(output)}\n}\n`,
    `datasource db {\n  provider = "${provider}"\n${schemas}}\n`,
    ...printer.blocks().map(printBlock),
  ].join("\n");
}
