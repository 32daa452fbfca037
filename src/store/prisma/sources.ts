import type { BelongsTo, KeyPart, ManyToMany, Relationship, Resource, StoredField } from "../../schema/graph.ts";
import { keyFields } from "../../schema/graph.ts";
import type { ColumnFacts } from "./column-facts.ts";
import type { Binder, Dialect, Lock } from "./dialects/dialect.ts";
import type { Projection } from "./projection.ts";
import type { Shapes } from "./shapes.ts";
import type { TableFacts } from "./table-facts.ts";
import type { Form, Recipe, Variable } from "./variables.ts";

/** A dialect, and the PostgreSQL schema of the tables that name none. */
export interface Database {
  readonly dialect: Dialect;
  readonly schema?: string;
  /** What is known of the tables, once a write has asked. */
  readonly facts: Map<string, TableFacts>;
  readonly columns: ColumnFacts;
  readonly projections: WeakMap<object, Map<string, Projection>>;
  readonly shapes: Shapes;
}

export interface Compiled {
  readonly text: string;
  readonly values: unknown[];
  readonly recipe?: Recipe;
}

/** The row that an expression is about: its table's alias, and how many subqueries enclose it. */
export interface Place {
  readonly alias: string;
  readonly depth: number;
  /** A `FROM` with its conditions that has, under this alias, the keys of every row that the place can stand for. */
  readonly rows?: () => string;
  /** True if the statement can come to one of those rows many times. */
  readonly repeats?: boolean;
  /** The resources that to-many relationships have led to on the way here. */
  readonly via?: readonly Resource[];
}

export interface Targets {
  readonly from: string;
  readonly place: Place;
  /** What equals the parent's key: as one value, which may be a row of several, and as its columns. */
  readonly key: string;
  readonly keys: readonly string[];
  /** The parts of the parent's id, where that is composite. */
  readonly idParts?: readonly string[];
  /** The table that `from` has besides the target's. */
  readonly second?: { readonly table: Resource | ManyToMany; readonly alias: string };
}

const rowOf = (columns: readonly string[]): string =>
  columns.length > 1 ? `(${columns.join(", ")})` : (columns[0] as string);

/** The tables, columns and values of one SQL statement. Values are always bound; identifiers come only from the schema. */
export class Sources implements Binder {
  readonly dialect: Dialect;
  private readonly commonTables: string[] = [];
  private values: unknown[] = [];
  private variables: Variable[] = [];
  private aliases = 0;
  /** A lock on a table under row-level security leaves out the rows that the role may read and not update. */
  mayHideRows = false;

  constructor(readonly database: Database) {
    this.dialect = database.dialect;
  }

  /** Returns a mark that `finish` numbers, so that pieces can be written in any order and used twice. */
  bind(value: unknown): string {
    return `\0${this.values.push(value) - 1}\0`;
  }

  /** The SQL for `holder[key]`, which another statement of this shape has from another holder. */
  variable<Holder extends object>(holder: Holder, key: keyof Holder & string, form: Form): string {
    const start = this.values.length;
    const sql = form(this, holder[key] as never);
    this.variables.push({ source: { holder, key, form }, start, end: this.values.length });
    return sql;
  }

  /** SQL whose values are part of the statement's shape. */
  fixed<Sql>(write: () => Sql): Sql {
    const [start, known] = [this.values.length, this.variables.length];
    const sql = write();
    this.variables.splice(known, Number.POSITIVE_INFINITY, { start, end: this.values.length });
    return sql;
  }

  alias(): string {
    return `t${this.aliases++}`;
  }

  finish(body: string): Compiled {
    const { values: bindings, variables } = this;
    const order: number[] = [];
    const whole = this.commonTables.length > 0 ? `WITH ${this.commonTables.join(", ")} ${body}` : body;
    let text = "";
    let from = 0;
    for (let start = whole.indexOf("\0"); start >= 0; start = whole.indexOf("\0", from)) {
      const end = whole.indexOf("\0", start + 1);
      text += whole.slice(from, start) + this.dialect.placeholder(order.push(Number(whole.slice(start + 1, end))));
      from = end + 1;
    }
    // A projection that is kept may hold on to its statement.
    [this.values, this.variables] = [[], []];
    const values = order.map((at) => bindings[at]);
    return { text: text + whole.slice(from), values, recipe: { variables, bindings, order } };
  }

  /** The table of a resource, or the join table of a relationship. */
  table({ table, dbSchema = this.database.schema }: Pick<Resource, "table" | "dbSchema">): string {
    return (dbSchema ? `${this.dialect.quote(dbSchema)}.` : "") + this.dialect.quote(table);
  }

  /** A field's value. That of a `belongsTo` is its target's id, whatever the key refers to. */
  column(field: StoredField, place: Place): string {
    if (field.kind === "belongsTo" && field.keyParts) return rowOf(this.targetId(field, place));
    const stored = this.stored(field, place);
    if (field.kind === "attribute") return this.dialect.attribute(stored, field);
    if (field.kind === "id" || !this.isIndirect(field)) return stored;
    const { from, place: target, key } = this.targets(field, place.depth + 1);
    const id = `(SELECT ${this.stored(field.target.id, target)} FROM ${from} WHERE ${key} = ${stored})`;
    return field.references ? id : `coalesce(${id}, ${stored})`;
  }

  /** The id, or each part of the id, that a key of several columns leads to. Its own columns may have that already. */
  targetId(key: BelongsTo, place: Place): string[] {
    const parts = key.keyParts ?? [];
    return keyFields(key.target).map((field) => {
      const own = parts.find(({ refers }) => refers === field)?.field;
      if (own) return `CASE WHEN ${this.isSet(key, place)} THEN ${this.column(own, place)} END`;
      const { from, place: target, key: referred } = this.targets(key, place.depth + 1);
      return `(SELECT ${this.column(field, target)} FROM ${from} WHERE ${referred} = ${this.parentKey(key, place)})`;
    });
  }

  /** Whether a key of several columns leads anywhere. */
  protected isSet({ keyParts = [] }: BelongsTo, place: Place): string {
    const tests = keyParts.map(
      ({ field, constant }) =>
        `${this.stored(field, place)} ${constant === undefined ? "IS NOT NULL" : `= ${this.dialect.literal(constant)}`}`,
    );
    return `(${tests.join(" AND ")})`;
  }

  /** What the parts of a key are compared with, in its target's row. */
  private referred(parts: readonly KeyPart[], target: Place): string[] {
    return parts.map(({ field, refers, constant = "" }) => {
      if (!refers) return this.dialect.literal(constant);
      const column = this.stored(refers, target);
      return field.value.kind === "string" && refers.value.kind !== "string" ? this.dialect.asText(column) : column;
    });
  }

  /** A relationship's target rows: their `FROM`, their place, and what they have that equals the parent's key. */
  targets(link: Relationship, depth: number): Targets {
    const { keys, ...rest } = this.reach(link, depth);
    return { ...rest, keys, key: rowOf(keys) };
  }

  private reach(link: Relationship, depth: number): Omit<Targets, "key"> {
    const place = { alias: this.alias(), depth };
    const from = `${this.table(link.target)} ${place.alias}`;
    if (link.kind === "belongsTo")
      return {
        from,
        place,
        keys: link.keyParts
          ? this.referred(link.keyParts, place)
          : [this.stored(link.references ?? link.target.id, place)],
      };
    if (link.kind !== "manyToMany" && !this.isIndirect(link.inverse))
      return { from, place, keys: [this.stored(link.inverse, place)] };
    // The parent's id is in a second table: the join table or, where the key refers to another column, the parent's own.
    const second = { alias: this.alias(), depth };
    if (link.kind !== "manyToMany" && link.inverse.keyParts) {
      const { resource, inverse } = link;
      const on = `${rowOf(this.referred(inverse.keyParts ?? [], second))} = ${this.parentKey(inverse, place)}`;
      return {
        from: `${this.table(resource)} ${second.alias} JOIN ${from} ON ${on}`,
        place,
        keys: this.parentKeys(link, second),
        idParts: resource.id.parts?.map((part) => this.column(part, second)),
        second: { table: resource, alias: second.alias },
      };
    }
    const at = (column: string): string => `${second.alias}.${this.dialect.quote(column)}`;
    const [table, on, key] =
      link.kind === "manyToMany"
        ? [link, `${this.stored(link.target.id, place)} = ${at(link.inverse.joinColumn)}`, link.joinColumn]
        : [
            link.resource,
            `${at((link.inverse.references ?? link.resource.id).column)} = ${this.stored(link.inverse, place)}`,
            link.resource.id.column,
          ];
    const joined = `${this.table(table)} ${second.alias} JOIN ${from} ON ${on}`;
    const targets = { from: joined, place, keys: [at(key)], second: { table, alias: second.alias } };
    if (link.kind !== "manyToMany" || !this.database.columns.isLoose(link.resource.id)) return targets;
    const parent = { alias: this.alias(), depth };
    const id = this.stored(link.resource.id, parent);
    return {
      ...targets,
      from: `${joined} JOIN ${this.table(link.resource)} ${parent.alias} ON ${id} = ${at(key)}`,
      keys: [id],
    };
  }

  /** The clause that locks the rows of some tables. A view that groups, or a table that the role cannot update, has none. */
  lock(locks: readonly (Lock & { table: Resource | ManyToMany })[]): string {
    if (this.dialect.singleWriter) return "";
    const possible = locks.filter(({ table }) => {
      const facts = this.database.facts.get(this.table(table));
      if (facts?.isLockable && facts.securesRows) this.mayHideRows = true;
      return facts?.isLockable !== false;
    });
    return possible.length > 0 ? this.dialect.lock(possible) : "";
  }

  /** Adds a query to the statement's `WITH`, and returns its name. */
  protected commonTable(query: string, materialized: boolean): string {
    const name = `jsonapi_${this.alias()}`;
    this.commonTables.push(`${name} AS ${materialized ? "MATERIALIZED " : ""}(${query})`);
    return name;
  }

  parentKeys(link: Relationship, place: Place): string[] {
    if (link.kind !== "belongsTo") return keyFields(link.resource).map((field) => this.stored(field, place));
    if (link.keyParts) return link.keyParts.map(({ field }) => this.stored(field, place));
    return [this.stored(link, place) + this.database.columns.collate(link.references ?? link.target.id)];
  }

  parentKey(link: Relationship, place: Place): string {
    return rowOf(this.parentKeys(link, place));
  }

  /** Whether only its target can tell the id that a key stands for. */
  protected isIndirect({ references, keyParts, target }: BelongsTo): boolean {
    return references !== undefined || keyParts !== undefined || this.database.columns.isLoose(target.id);
  }

  stored({ column }: StoredField, { alias }: Place): string {
    return `${alias}.${this.dialect.quote(column)}`;
  }
}
