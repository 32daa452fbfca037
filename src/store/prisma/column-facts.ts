import { type Operand, typeOf } from "../../query/filter.ts";
import type { Resource, StoredField } from "../../schema/graph.ts";
import type { ValueType } from "../../schema/value-type.ts";
import type { Provider } from "./dialects/dialect.ts";
import type { Executor } from "./executor.ts";
import { type Database, Sources } from "./sources.ts";

const names = (sql: Sources, fields: readonly StoredField[], table: (resource: Resource) => string): string =>
  sql.bind(JSON.stringify(fields.map(({ resource, column }) => [table(resource), column])));

/**
 * A row for each column that exists: its position, its type, and its collation if that may take different texts for
 * equal.
 */
const questions: Readonly<Record<Provider, (sql: Sources, fields: readonly StoredField[]) => string>> = {
  postgresql: (sql, fields) => `
    SELECT f.at::int - 1 AS at, b.typname::text AS type,
      CASE WHEN b.typname IN ('citext', 'bpchar') OR NOT collisdeterministic THEN '' END AS loose
    FROM json_array_elements(${names(sql, fields, (resource) => sql.table(resource))}::json) WITH ORDINALITY f (name, at)
    JOIN pg_attribute ON attrelid = to_regclass(f.name ->> 0) AND attname = f.name ->> 1
    JOIN pg_type t ON t.oid = atttypid JOIN pg_type b ON b.oid = coalesce(nullif(t.typbasetype, 0), t.oid)
    LEFT JOIN pg_collation c ON c.oid = attcollation`,
  // Only an index tells a column's collation, and whatever a key refers to has one.
  sqlite: (sql, fields) => `
    SELECT f.key AS at, '' AS type, c.coll AS loose
    FROM json_each(${names(sql, fields, ({ table }) => table)}) f, pragma_index_list(f.value ->> 0) i, pragma_index_xinfo(i.name) c
    WHERE i."unique" AND i.origin <> 'c' AND c.key AND c.name = f.value ->> 1 COLLATE NOCASE AND upper(c.coll) <> 'BINARY'`,
  mysql: (sql, fields) => `
    SELECT FIELD(CONCAT(table_name, '.', column_name), ${fields.map(({ resource, column }) => sql.bind(`${resource.table}.${column}`))}) - 1 AS at,
      CAST(data_type AS CHAR) AS type, CASE WHEN collation_name NOT REGEXP '(nopad|0900)_bin$' THEN '' END AS loose
    FROM information_schema.columns WHERE table_schema = DATABASE()`,
};

/** The declared kinds whose comparisons, or whose reading by Prisma, depend on the column's own type. */
const doubtful: Readonly<Record<Provider, readonly string[]>> = {
  postgresql: ["number"],
  sqlite: [],
  mysql: ["number", "string", "integer", "bigint"],
};

const peculiarities: Readonly<Record<string, Partial<ValueType>>> = {
  float4: { narrow: true },
  float: { narrow: true },
  set: { numbered: true },
  enum: { numbered: true },
  // Our SQL needs nothing for it, but Prisma's models cannot read it.
  bit: {},
};

/** The columns of a resource that keys refer to, and that hold text. */
const referredTexts = ({ relationships, id }: Resource): StoredField[] =>
  relationships
    .flatMap(({ inverse }) =>
      inverse.kind === "belongsTo" && !inverse.keyParts
        ? [inverse.references ?? id]
        : inverse.kind === "manyToMany"
          ? [id]
          : [],
    )
    .filter(({ value }) => value.kind === "string");

/** What a read has to know of some columns, and no declaration says. The database is asked once, before the first use. */
export class ColumnFacts {
  private readonly types = new Map<StoredField, ValueType>();
  private readonly collations = new Map<StoredField, string>();
  private readonly unknown = new Set<StoredField>();
  private asking?: Promise<void>;

  constructor(private readonly provider: Provider) {}

  add(resources: readonly Resource[]): void {
    const isDoubtful = (field: StoredField): boolean =>
      field.kind === "attribute" && !field.irregular && doubtful[this.provider].includes(field.value.kind);
    for (const resource of resources)
      for (const field of [...referredTexts(resource), ...resource.columns.filter(isDoubtful)]) this.unknown.add(field);
  }

  /** Something to wait for before a statement is compiled, unless all is known. */
  learn(database: Database, executor: Executor): Promise<void> | undefined {
    if (this.unknown.size === 0) return undefined;
    this.asking ??= this.ask(database, executor).finally(() => {
      this.asking = undefined;
    });
    return this.asking;
  }

  /** An operand's type, with what is peculiar to its column. */
  typeOf(operand: Operand): ValueType {
    let inner = operand;
    while ("operand" in inner) inner = inner.operand;
    const own = inner.kind === "field" ? this.types.get(inner.field) : undefined;
    return own ? { ...own, nullable: typeOf(operand).nullable } : typeOf(operand);
  }

  /** Whether a key may refer to a value of this column that is spelt otherwise, as `REX` to `rex`. */
  isLoose(referred: StoredField): boolean {
    return this.collations.has(referred);
  }

  /** What has a key compared as the column that it refers to is. SQLite would go by the key's own collation. */
  collate(referred: StoredField): string {
    return this.collations.get(referred) ?? "";
  }

  private async ask(database: Database, executor: Executor): Promise<void> {
    const [sql, fields] = [new Sources(database), [...this.unknown]];
    const rows = await executor.unobserved(sql.finish(questions[this.provider](sql, fields).trim()));
    for (const [at, type, loose] of rows) {
      const field = fields[Number(at)];
      if (!field) continue;
      const peculiar = peculiarities[String(type)];
      if (peculiar) this.types.set(field, { ...field.value, ...peculiar });
      if (loose !== null) this.collations.set(field, loose ? ` COLLATE ${sql.dialect.quote(String(loose))}` : "");
    }
    for (const field of fields) this.unknown.delete(field);
    database.shapes.clear();
  }
}
