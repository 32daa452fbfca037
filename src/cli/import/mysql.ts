import { type Line, Names, printBlock, stringLiteral } from "../../store/prisma/blocks.ts";
import { reservedModels } from "../../store/prisma/print-schema.ts";
import { schemaHeader } from "./header.ts";
import {
  type MysqlCatalogue,
  type MysqlColumn,
  type MysqlIndexPart,
  type MysqlKeyPart,
  readMysql,
} from "./mysql-catalogue.ts";
import { defaultOfColumn, membersOf, typeOfColumn } from "./mysql-columns.ts";

// A Prisma schema for a MySQL database, with the names that Prisma's own introspection would choose.

interface Model {
  readonly table: string;
  readonly name: string;
  readonly isView: boolean;
  readonly comment?: string;
  readonly names: Names;
  readonly columns: readonly MysqlColumn[];
  /** The parts of each index that Prisma can express. */
  readonly indexes: readonly (readonly MysqlIndexPart[])[];
  readonly lines: Line[];
}

function identifier(name: string, fallback: string): string {
  const plain = name.normalize("NFKD").replace(/\p{M}/gu, "").replace(/\W/g, "_");
  return /^[a-z]/i.test(plain) ? plain : `${fallback}_${plain.replace(/^_+/, "")}`;
}

const mapped = (attribute: string, name: string, stored: string): string | false =>
  name !== stored && `${attribute}(${stringLiteral(stored)})`;

const actionOf = (rule: string): string =>
  rule.toLowerCase().replace(/(?:^| )(.)/g, (_, letter: string) => letter.toUpperCase());

const isSupported = (column: MysqlColumn): boolean =>
  Boolean(membersOf(column)) || !typeOfColumn(column).type.startsWith("Unsupported");

const uniquesOf = ({ indexes }: Model): string[][] =>
  indexes.filter(([first]) => !first?.repeats).map((parts) => parts.map(({ part }) => part as string));

const isNullable = ({ columns }: Model, name: string): boolean =>
  columns.some((column) => column.name === name && column.nullable);

/** Prisma can use a table only if some required columns tell its rows apart. */
const hasKey = (model: Model): boolean => uniquesOf(model).some((key) => !key.some((name) => isNullable(model, name)));

class Printer {
  private readonly names = new Names([...reservedModels, "model", "enum", "view", "type", "class", "function"]);
  private readonly models: Model[];
  private readonly enums: string[] = [];

  constructor(private readonly catalogue: MysqlCatalogue) {
    this.models = catalogue.tables.map(({ name: table, isView, comment }) => {
      const columns = catalogue.columns.filter(({ owner }) => owner === table);
      const byName = Map.groupBy(
        catalogue.indexes.filter(({ owner }) => owner === table),
        ({ name }) => name,
      );
      const usable = columns.filter(isSupported).map(({ name }) => name);
      return {
        table,
        name: this.names.assign(table, identifier(table, "table")),
        isView: Boolean(isView),
        comment: isView ? undefined : comment,
        names: new Names(["AND", "OR", "NOT"]),
        columns,
        indexes: [...byName.values()].filter((parts) => parts.every(({ part }) => usable.includes(part as string))),
        lines: [],
      };
    });
  }

  print(): string {
    for (const model of this.models) model.lines.push(...model.columns.map((column) => this.column(model, column)));
    for (const key of Map.groupBy(this.catalogue.keys, ({ owner, name }) => `${owner}\0${name}`).values())
      this.relate(key);
    const header = schemaHeader("mysql", this.models.some(({ isView }) => isView) ? ["views"] : []);
    return [header, ...this.models.map((model) => this.block(model)), ...this.enums].join("\n");
  }

  private column(model: Model, column: MysqlColumn): Line {
    const name = model.names.assign(column.name, identifier(column.name, "column"));
    const [members, memberNames] = [membersOf(column), new Names([])];
    const { type, native } = members
      ? { type: this.names.assign(column, `${model.name}_${name}`), native: undefined }
      : typeOfColumn(column);
    if (members) {
      const lines = members.map((value) => {
        const own = memberNames.assign(value, identifier(value, "value"));
        return `  ${[own, mapped("@map", own, value)].filter(Boolean).join(" ")}\n`;
      });
      this.enums.push(`enum ${type} {\n${lines.join("")}}\n`);
    }
    const fallback =
      !model.isView && defaultOfColumn(column, type, this.catalogue.isMariadb, (value) => memberNames.of(value));
    return {
      name,
      type: type + (column.nullable ? "?" : ""),
      attributes: [fallback, mapped("@map", name, column.name), native],
      comments: [column.comment],
    };
  }

  private relate(parts: readonly MysqlKeyPart[]): void {
    const { owner, name, target: table, onDelete, onUpdate } = parts[0] as MysqlKeyPart;
    const [holder, target] = [owner, table].map((each) => this.models.find((model) => model.table === each));
    const [from, to] = [parts.map(({ part }) => part), parts.map(({ held }) => held)];
    const isUniqueIn = (model: Model, columns: readonly string[]): boolean =>
      uniquesOf(model).some((key) => String(key) === String(columns));
    // MySQL lets a key refer to any indexed columns, and Prisma only to unique ones.
    if (!holder || !target || !hasKey(holder) || !hasKey(target) || !isUniqueIn(target, to)) return;
    const relation = `${holder.name}_${identifier(from.join("_"), "key")}To${target.name}`;
    const listed = (model: Model, columns: readonly string[]): string =>
      columns.map((column) => model.names.of(column)).join(", ");
    const own = holder.names.assign(parts, `${target.name}_${relation}`);
    const label = stringLiteral(`${holder.name}_${own}`);
    const settings = `fields: [${listed(holder, from)}], references: [${listed(target, to)}], onDelete: ${actionOf(onDelete)}, onUpdate: ${actionOf(onUpdate)}, map: ${stringLiteral(name)}`;
    holder.lines.push({
      name: own,
      type: target.name + (from.some((column) => isNullable(holder, column)) ? "?" : ""),
      attributes: [`@relation(${label}, ${settings})`],
    });
    const back = target.names.assign(from, `${holder.name}_${relation}${holder === target ? "_back" : ""}`);
    target.lines.push({
      name: back,
      type: holder.name + (isUniqueIn(holder, from) ? "?" : "[]"),
      attributes: [`@relation(${label})`],
    });
  }

  private block(model: Model): string {
    const { name, table, names, isView, lines, comment } = model;
    const seen = new Set<string>();
    const indexes = model.indexes.flatMap((parts) => {
      const { name: own, repeats } = parts[0] as MysqlIndexPart;
      const fields = parts.map(({ part, length, direction }) => {
        const settings = [length && `length: ${length}`, direction === "D" && "sort: Desc"].filter(Boolean);
        return names.of(part) + (settings.length > 0 ? `(${settings.join(", ")})` : "");
      });
      const line = `@@${own === "PRIMARY" ? "id" : repeats ? "index" : "unique"}([${fields.join(", ")}]`;
      if (seen.has(line)) return [];
      seen.add(line);
      return own === "PRIMARY" ? `${line})` : `${line}, map: ${stringLiteral(own)})`;
    });
    const footer = [...indexes, mapped("@@map", name, table), !isView && !hasKey(model) && "@@ignore"].filter(
      (line) => line !== false,
    );
    const text = printBlock({ name, lines, footer, comment });
    return isView ? text.replace(/^model /m, "view ") : text;
  }
}

/** The Prisma schema of a MySQL or MariaDB database, which is only read. */
export const pullMysql = async (url: string): Promise<string> => new Printer(await readMysql(url)).print();
