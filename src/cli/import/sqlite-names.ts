import { numbered, publicName } from "./names.ts";
import type { Table } from "./sqlite-catalogue.ts";

/** What introspection is told that some tables and columns are called, by their real names. */
export interface Aliases {
  readonly tables: ReadonlyMap<string, string>;
  readonly columns: ReadonlyMap<string, string>;
}

const SCALAR_TYPES = ["String", "Int", "BigInt", "Float", "Decimal", "Boolean", "DateTime", "Json", "Bytes"];

/** The name that Prisma's introspection would give. */
const prismaName = (name: string): string => name.replace(/^[^a-zA-Z]+/, "").replace(/\W/g, "_");

/** Introspection drops the prefix from the name and keeps it in a `@map`, where `withRealNames` finds it. */
function aliasesOf(
  names: readonly string[],
  reserved: readonly string[],
  fallback: string,
  prefix: string,
): Map<string, string> {
  const rivals = Map.groupBy(names, prismaName);
  const taken = new Set([...rivals.keys(), ...reserved]);
  const isUnfit = (name: string): boolean =>
    /^\d|^[^a-zA-Z]*$/.test(name) ||
    reserved.includes(prismaName(name)) ||
    (prismaName(name) !== name && rivals.get(prismaName(name))?.length !== 1);
  return new Map(
    names.filter(isUnfit).map((name) => {
      const result = numbered(publicName(name, fallback), (each) => taken.has(each));
      taken.add(result);
      return [name, prefix + result];
    }),
  );
}

/** Stands in for names that Prisma makes nothing of, or the same as of another. One of them would spoil the schema. */
export function findAliases(tables: readonly Table[]): Aliases {
  const tableNames = tables.map(({ name }) => name);
  const columnNames = new Set(tables.flatMap(({ columns }) => columns.map(({ name }) => name)));
  return {
    tables: aliasesOf(tableNames, SCALAR_TYPES, "table", "__1__"),
    columns: aliasesOf([...columnNames], [], "column", "__2__"),
  };
}

export function withRealNames(schema: string, { tables, columns }: Aliases): string {
  const real = new Map([...tables, ...columns].map(([name, alias]) => [alias, name]));
  return schema.replace(/@map\("(\w+)"\)/g, (_, alias: string) => `@map(${JSON.stringify(real.get(alias) ?? alias)})`);
}
