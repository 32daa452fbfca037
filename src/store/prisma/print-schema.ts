import {
  type Attribute,
  fieldLabel,
  leading,
  type ManyToMany,
  type Relationship,
  type Resource,
} from "../../schema/graph.ts";
import { camelCase, pascalCase } from "../../schema/names.ts";
import type { Schema } from "../../schema/schema.ts";
import { demandKnown } from "../../schema/schema-error.ts";
import { toJson } from "../../schema/shape.ts";
import { isScalar, type ValueKind, type ValueType } from "../../schema/value-type.ts";
import { type Block, type Line, Names, printBlock, stringLiteral } from "./blocks.ts";
import type { Provider } from "./dialect.ts";

export interface PrismaSchemaOptions {
  provider: Provider;
  /** Where `prisma generate` puts the client, relative to the schema file. Default `./generated`. */
  output?: string;
  /** The types to print. Default: all that are not `external`. */
  only?: readonly string[];
}

/** Enums are text, so that adding a member needs no migration and they sort alike on every database. */
const prismaTypes: Readonly<Record<ValueKind, string>> = {
  string: "String",
  enum: "String",
  uuid: "String",
  integer: "Int",
  integerId: "Int",
  number: "Float",
  boolean: "Boolean",
  dateTime: "DateTime",
  date: "DateTime",
  bigint: "BigInt",
  decimal: "Decimal",
  json: "Json",
  array: "Json",
};

/** NoAction refuses what Restrict refuses, but only after cascades have run, which all databases agree on. */
const actions = { restrict: "NoAction", cascade: "Cascade", setNull: "SetNull" };

/** Names that Prisma or its generated client have taken. */
const reservedModels =
  `Prisma PrismaClient Transaction AND OR NOT Bytes Unsupported ${Object.values(prismaTypes).join(" ")}`.split(" ");

function nativeType({ kind, precision, scale }: ValueType): string | undefined {
  if (kind === "decimal") return `@db.Decimal(${precision}, ${scale})`;
  return kind === "uuid" ? "@db.Uuid" : kind === "date" ? "@db.Date" : undefined;
}

/** The engine applies every default. Those that Prisma can express are printed too, for other writers and migrations. */
function defaultOf({ timestamp, value: type, default: value }: Attribute): string | undefined {
  if (timestamp) return timestamp === "created" ? "@default(now())" : "@default(now()) @updatedAt";
  if (value === undefined || value === null || typeof value === "function") return undefined;
  if (!isScalar(type)) return `@default(${stringLiteral(JSON.stringify(toJson(type.shape, value)))})`;
  if (value instanceof Date) return `@default(${stringLiteral(value.toISOString())})`;
  if (typeof value === "number") return /e/.test(String(value)) ? undefined : `@default(${value})`;
  return `@default(${typeof value === "string" && type.kind !== "decimal" ? stringLiteral(value) : value})`;
}

class Printer {
  private readonly models = new Names(reservedModels);
  private readonly fields = new Map<Resource, Names>();

  constructor(
    private readonly resources: readonly Resource[],
    private readonly provider: Provider,
  ) {
    for (const resource of resources) {
      this.models.assign(resource, pascalCase(resource.type));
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

  private column(name: string, column: string, type: ValueType, attributes: (string | false | undefined)[]): Line {
    const native = this.provider === "postgresql" && nativeType(type);
    const map = column !== name && `@map(${stringLiteral(column)})`;
    return {
      name,
      type: prismaTypes[type.kind] + (type.nullable ? "?" : ""),
      attributes: [...attributes, map, native],
    };
  }

  private model(resource: Resource): Block {
    const { id } = resource;
    const names = this.fields.get(resource) as Names;
    const generated = { integerId: "@default(autoincrement())", uuid: "@default(uuid())" }[id.value.kind as string];
    const lines = [this.column("id", id.column, id.value, ["@id", generated])];
    const indexes: string[] = [];
    for (const field of resource.columns) {
      const isKey = field.kind === "belongsTo";
      const name = isKey ? names.assign(field.column, `${names.of(field)}Id`) : names.of(field);
      const line = this.column(name, field.column, field.value, [
        field.unique && "@unique",
        !isKey && defaultOf(field),
      ]);
      const members = field.value.values && `One of: ${field.value.values.join(", ")}`;
      lines.push({ ...line, comments: isKey ? [] : [field.description, members] });
      if (!field.unique && (isKey || field.index)) indexes.push(`@@index([${name}])`);
    }
    for (const link of resource.relationships) if (this.fields.has(link.target)) lines.push(this.relation(link, names));
    return this.block(resource, resource.table, lines, indexes, resource.description);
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
    const attributes = [relation(this.relationName(link), names.of(link.column), actions[link.onDelete])];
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
      ...ends.map(({ side, key }) => this.column(key, side.joinColumn, side.resource.id.value, [])),
      ...ends.map(({ side, name, key }) => ({
        name,
        type: this.models.of(side.resource),
        attributes: [relation(this.relationName(side), key, "Cascade")],
      })),
    ];
    const keys = ends.map((end) => end.key);
    return this.block(link, link.table, lines, [`@@id([${keys.join(", ")}])`, `@@index([${keys[1]}])`]);
  }

  private block(owner: object, table: string, lines: Line[], footer: string[], comment?: string): Block {
    const name = this.models.of(owner);
    return { name, lines, comment, footer: table === name ? footer : [...footer, `@@map(${stringLiteral(table)})`] };
  }
}

function relation(name: string | undefined, key?: string, onDelete?: string): string | undefined {
  const parts = [
    name && stringLiteral(name),
    key && `fields: [${key}], references: [id], onDelete: ${onDelete}`,
  ].filter(Boolean);
  return parts.length > 0 ? `@relation(${parts.join(", ")})` : undefined;
}

/** The text of a `schema.prisma` for these resources: models, relations, join tables and indexes. */
export function prismaSchema(
  schema: Schema<unknown>,
  { provider, output = "./generated", only }: PrismaSchemaOptions,
): string {
  demandKnown(provider, ["sqlite", "postgresql"], "a provider that prismaSchema() supports");
  for (const type of only ?? []) demandKnown(type, [...schema.resources.keys()], "a resource of this schema");
  const resources = [...schema.resources.values()].filter(
    (resource) => only?.includes(resource.type) ?? !resource.external,
  );
  return [
    "// Printed by elysia-jsonapi. Change the resources, not this file.\n",
    `generator client {\n  provider = "prisma-client"\n  output   = ${stringLiteral(output)}\n}\n`,
    `datasource db {\n  provider = "${provider}"\n}\n`,
    ...new Printer(resources, provider).blocks().map(printBlock),
  ].join("\n");
}
