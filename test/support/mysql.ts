import { migrationSql } from "../../src/cli/schema-engine.ts";

/**
 * The tables of a Prisma schema for MySQL. Prisma's engine in WebAssembly has no MySQL, so this has it write the same
 * schema for PostgreSQL, and translates the few types that differ.
 */
export async function mysqlTables(text: string): Promise<string> {
  const standIn = text
    .replace('provider = "mysql"', 'provider = "postgresql"')
    .replaceAll("@db.LongText", "@db.Xml")
    .replace(/@@fulltext.*/g, "");
  const searches = [...text.matchAll(/^model (\w+) \{.*?^\}/gms)].flatMap(([body, model]) =>
    Array.from(
      body.matchAll(/@@fulltext\(\[(\w+)\], map: (".*")\)/g),
      ([, field, name]) => `CREATE FULLTEXT INDEX ${name} ON "${model}" ("${field}");`,
    ),
  );
  const types = {
    XML: "LONGTEXT",
    TEXT: "VARCHAR(191)",
    SERIAL: "INTEGER AUTO_INCREMENT",
    BIGSERIAL: "BIGINT AUTO_INCREMENT",
    TIMESTAMP: "DATETIME",
    JSONB: "JSON",
    BYTEA: "LONGBLOB",
  };
  const ddl = (await migrationSql("postgresql", undefined, standIn))
    .replace(/^CREATE SCHEMA.*/m, "")
    .replace(/(?<=^ {4}"[^"]+" )[A-Z]+/gm, (type) => types[type] ?? type)
    .replaceAll("DEFAULT CURRENT_TIMESTAMP", "DEFAULT CURRENT_TIMESTAMP(3)");
  return `SET sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES,NO_BACKSLASH_ESCAPES');\n${ddl}${searches.join("\n")}`;
}
