import {
  fieldLabel,
  isUnguarded,
  leading,
  type ManyToMany,
  ownColumns,
  type Resource,
  type StoredField,
  storedLabel,
} from "../../../schema/graph.ts";
import { nearest } from "../../../schema/names.ts";
import { filledByPrisma, findField, findModels, modelFaults, storedFields } from "../data-model.ts";
import type { Catalogue, Column, ForeignKey, Table, TableName } from "./catalogue.ts";
import { actionWarning, findKey, uniqueWarnings } from "./keys.ts";
import { searchFault } from "./search.ts";
import { timeWarning } from "./times.ts";
import { typeWarning } from "./types.ts";

/** What `checkDatabase` found. Each entry names one thing, and its remedy. */
export interface CheckReport {
  /** Tables, columns, models and fields that are missing. The API cannot work without them. */
  readonly errors: string[];
  /** Differences that make some requests fail, or answer wrongly. */
  readonly warnings: string[];
}

const shown = ({ table, dbSchema }: TableName): string => `"${dbSchema ? `${dbSchema}.` : ""}${table}"`;

function remedy(option: string, name: string, present: readonly string[]): string {
  const likely = nearest(name, present);
  return `Add it with a migration, or correct the option \`${option}\`.${likely ? ` Did you mean "${likely}"?` : ""}`;
}

/** Whether a create may come without a value for the field, and count on a default. */
const expectsDefault = (field: StoredField): boolean =>
  field.kind === "id" ? !field.required && !field.generate : field.kind === "attribute" && field.generated;

/** Holds some resources against a database and a Prisma client. */
export class Comparison {
  private readonly report: CheckReport = { errors: [], warnings: [] };
  private readonly tables = new Map<Resource, Table | undefined>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly client: object,
    private readonly expectsKeys: boolean,
  ) {}

  async of(resources: readonly Resource[]): Promise<CheckReport> {
    for (const resource of resources) this.tables.set(resource, await this.catalogue.table(resource));
    for (const [resource, table] of this.tables) {
      if (table) await this.compareTable(resource, table);
      else await this.lacks(resource, `table ${shown(resource)} for ${resource.type}`, "table");
      for (const link of resource.relationships)
        if (link.kind === "manyToMany" && link === leading(link) && this.tables.has(link.target))
          await this.compareJoinTable(link);
      this.report.errors.push(...modelFaults(this.client, resource));
    }
    return this.report;
  }

  private async lacks(name: TableName, what: string, option: string): Promise<void> {
    const present = await this.catalogue.neighbours(name);
    const taken = [...this.tables].flatMap(([{ table }, found]) => (found ? [table] : []));
    const unused = present.filter((each) => !taken.includes(each));
    this.report.errors.push(`The database has no ${what}. ${remedy(option, name.table, unused)}`);
  }

  private warn(warning: string | undefined): void {
    if (warning) this.report.warnings.push(warning);
  }

  /** A table's columns of these names, and its others. */
  private split({ columns }: Table, names: readonly string[]): [(Column | undefined)[], Column[]] {
    const named = names.map((name) => columns.find((column) => this.catalogue.isSame(column.name, name)));
    return [named, columns.filter((column) => !named.includes(column))];
  }

  private lacksColumn(owner: TableName, name: string, label: string, option: string, others: Column[]): void {
    const unused = others.map((column) => column.name);
    this.report.errors.push(
      `The table ${shown(owner)} has no column "${name}" for ${label}. ${remedy(option, name, unused)}`,
    );
  }

  private async compareTable(resource: Resource, table: Table): Promise<void> {
    const fields = storedFields(resource);
    const [columns, others] = this.split(
      table,
      fields.map((field) => field.column),
    );
    for (const [at, field] of fields.entries()) {
      const column = columns[at];
      if (!column) this.lacksColumn(resource, field.column, storedLabel(field), "column", others);
      // A view says nothing true about nulls, defaults or keys.
      else if (!table.isView) this.compareColumn(field, column);
      // The ids of another store may be kept in a column of any type.
      if (column && !(field.kind === "belongsTo" && field.target.external))
        this.warn(
          typeWarning(this.catalogue.provider, field, column.type, `the column "${column.name}" of ${shown(resource)}`),
        );
      if (column && field.kind === "attribute") this.warn(await timeWarning(this.catalogue, field));
    }
    const unsearchable = await searchFault(this.catalogue, resource);
    // PostgreSQL can search without the index, slowly.
    if (unsearchable) this.report[this.catalogue.provider === "postgresql" ? "warnings" : "errors"].push(unsearchable);
    if (table.isView) return;
    if (!columns.includes(undefined)) this.report.warnings.push(...uniqueWarnings(resource, table, shown(resource)));
    for (const key of resource.relationships) {
      if (key.kind !== "belongsTo" || isUnguarded(key)) continue;
      const names = ownColumns(key).map(({ column }) => column);
      const found = this.compareKey(resource, table, names, storedLabel(key), key.target);
      if (found) this.warn(actionWarning(key, found, shown(resource)));
    }
    if (!resource.operations.has("create")) return;
    for (const column of others) {
      if (!this.needsValue(resource, column)) continue;
      this.warn(
        `The column "${column.name}" of ${shown(resource)} is required, has no default and is not declared, so every create of ${resource.type} fails. Declare it, give it a default, or leave "create" out of \`operations\`.`,
      );
    }
  }

  private needsValue(resource: Resource, { name, nullable, filled }: Column): boolean {
    if (nullable || filled) return false;
    const [model] = findModels(this.client, resource);
    const field = model && findField(model, name);
    return !field || !filledByPrisma(this.client, model, "create")?.includes(field);
  }

  private compareColumn(field: StoredField, column: Column): void {
    const { resource, value } = field;
    const [label, place] = [storedLabel(field), `the column "${column.name}" of ${shown(resource)}`];
    const { operations } = resource;
    // Prisma makes the column of a list nullable, and a null there is read as an empty list.
    if (column.nullable && !value.nullable && !value.list && field.kind !== "id") {
      const option = field.kind === "belongsTo" ? "`optional: true`" : "t.Nullable()";
      this.warn(
        `${label} is never null, but ${place} may be, and clients would get that null. Use ${option}, or make the column NOT NULL.`,
      );
    }
    if (!column.nullable && value.nullable && (operations.has("create") || operations.has("update")))
      this.warn(
        `${label} may be null, but ${place} may not, so such a write fails. Declare it as required, or let the column be null.`,
      );
    // The store numbers such a row itself.
    const isNumbered = field.kind === "id" && value.wide && this.catalogue.provider === "sqlite";
    if (operations.has("create") && !isNumbered && expectsDefault(field) && this.needsValue(resource, column))
      this.warn(
        `${label} is left to a default, but ${place} has none, so every create of ${resource.type} fails. Give it one in the database or the Prisma schema, or have clients send the value.`,
      );
  }

  private compareKey(
    owner: TableName,
    table: Table,
    columns: readonly string[],
    label: string,
    target: Resource,
  ): ForeignKey | undefined {
    // No key can point at a view, or at another store.
    if (this.tables.get(target)?.isView !== false || this.split(table, columns)[0].includes(undefined))
      return undefined;
    const found = findKey(table, columns, target);
    const place = `the column${columns.length > 1 ? "s" : ""} ${columns.map((name) => `"${name}"`).join(", ")} of ${shown(owner)}`;
    if (!found && this.expectsKeys)
      this.warn(
        `${label} has no foreign key from ${place} to ${shown(target)}, so rows can come to point at no ${target.type}. Add the key with a migration, or give the store \`foreignKeys: false\`.`,
      );
    return found;
  }

  private async compareJoinTable(link: ManyToMany): Promise<void> {
    const label = fieldLabel(link);
    const table = await this.catalogue.table(link);
    if (!table) return this.lacks(link, `join table ${shown(link)} for ${label}`, "through");
    const sides = [link, link.inverse];
    const orders = sides.flatMap(({ order }) => order?.position.column ?? []);
    const [columns, others] = this.split(table, [...sides.map((side) => side.joinColumn), ...orders]);
    for (const [at, name] of orders.entries())
      if (!columns[sides.length + at]) this.lacksColumn(link, name, `the order of ${label}`, "through", others);
    for (const [at, { joinColumn, resource }] of sides.entries()) {
      const column = columns[at];
      if (!column) this.lacksColumn(link, joinColumn, label, "through", others);
      else if (!table.isView) this.compareKey(link, table, [joinColumn], label, resource);
    }
    if (table.isView || columns.includes(undefined)) return;
    // Links are written as SQL, so a default that only Prisma has does not help.
    for (const { name } of others.filter(({ nullable, filled }) => !nullable && !filled))
      this.warn(
        `The column "${name}" of ${shown(link)} is required and has no default, so ${label} cannot be linked. Give it a default in the database, or declare the table as a resource with a composite id.`,
      );
  }
}
