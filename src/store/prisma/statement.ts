import type { Comparison, Filter, Operand, SortTerm } from "../../query/filter.ts";
import { ALL, idsIn, typeOf } from "../../query/filter.ts";
import type { Sql } from "../../query/sql.ts";
import type { BelongsTo, Relationship, StoredField } from "../../schema/graph.ts";
import type { Binder, Dialect } from "./dialect.ts";
import type { Projection } from "./projection.ts";

/** A dialect, and the PostgreSQL schema that the tables are in. */
export interface Database {
  readonly dialect: Dialect;
  readonly schema?: string;
  readonly projections: WeakMap<object, Map<string, Projection>>;
}

export interface Compiled {
  readonly text: string;
  readonly values: unknown[];
}

/** The row that an expression is about: its table's alias, and how many subqueries enclose it. */
export interface Place {
  readonly alias: string;
  readonly depth: number;
}

const symbols: Readonly<Record<Comparison, string>> = { eq: "=", lt: "<", le: "<=", gt: ">", ge: ">=" };

/** SQLite's parser gives up on subqueries that nest much deeper. */
const MAX_NESTING = 3;

/**
 * PostgreSQL turns each subquery in a condition into a join, and the time and memory that it takes to order joins
 * grow without bound. Past this many, subqueries are written in a form that it leaves alone.
 */
const MAX_JOINS = 6;

/** A condition on a `belongsTo`'s target that the foreign key can answer alone. */
function onKey(key: BelongsTo, filter: Filter): Filter | undefined {
  const operand: Operand = { kind: "field", field: key };
  if (filter === ALL) return { kind: "present", operand };
  if (filter.kind !== "compare" && filter.kind !== "in" && filter.kind !== "present") return undefined;
  return filter.operand.kind === "field" && filter.operand.field.kind === "id" ? { ...filter, operand } : undefined;
}

/**
 * Writes the expressions of one SQL statement. Values are always bound, and identifiers come only from the schema.
 * A condition may be NULL where the filter is false; negation is written so that this makes no difference.
 */
export class Statement implements Binder {
  readonly dialect: Dialect;
  private readonly values: unknown[] = [];
  private readonly commonTables: string[] = [];
  private aliases = 0;
  private subqueries = 0;

  constructor(readonly database: Database) {
    this.dialect = database.dialect;
  }

  /** Returns a mark that `finish` numbers, so that pieces can be written in any order and used twice. */
  bind(value: unknown): string {
    return `\0${this.values.push(value) - 1}\0`;
  }

  alias(): string {
    return `t${this.aliases++}`;
  }

  table(name: string): string {
    const { schema } = this.database;
    return (schema ? `${this.dialect.quote(schema)}.` : "") + this.dialect.quote(name);
  }

  column(field: StoredField, { alias }: Place): string {
    return `${alias}.${this.dialect.quote(field.column)}`;
  }

  finish(body: string): Compiled {
    const values: unknown[] = [];
    const whole = this.commonTables.length > 0 ? `WITH ${this.commonTables.join(", ")} ${body}` : body;
    let text = "";
    let from = 0;
    for (let start = whole.indexOf("\0"); start >= 0; start = whole.indexOf("\0", from)) {
      const end = whole.indexOf("\0", start + 1);
      text +=
        whole.slice(from, start) +
        this.dialect.placeholder(values.push(this.values[Number(whole.slice(start + 1, end))]));
      from = end + 1;
    }
    return { text: text + whole.slice(from), values };
  }

  /** A relationship's target rows: their `FROM`, their place, and their column that refers to the parent. */
  targets(link: Relationship, depth: number): { from: string; place: Place; key: string } {
    const place = { alias: this.alias(), depth };
    const from = `${this.table(link.target.table)} ${place.alias}`;
    if (link.kind !== "manyToMany") {
      return { from, place, key: this.column(link.kind === "belongsTo" ? link.target.id : link.inverse, place) };
    }
    const join = this.alias();
    const on = `${join}.${this.dialect.quote(link.inverse.joinColumn)} = ${this.column(link.target.id, place)}`;
    return {
      from: `${this.table(link.table)} ${join} JOIN ${from} ON ${on}`,
      place,
      key: `${join}.${this.dialect.quote(link.joinColumn)}`,
    };
  }

  /** A `WHERE` clause for a filter, after an optional condition that is already SQL. */
  where(filter: Filter, place: Place, first?: string): string {
    if (filter === ALL) return first ? ` WHERE ${first}` : "";
    return ` WHERE ${first ? `${first} AND ` : ""}${this.condition(filter, place)}`;
  }

  orderBy(sort: readonly SortTerm[], place: Place): string {
    const terms = sort.map(({ operand, descending }) => {
      const nulls = typeOf(operand).nullable ? (descending ? " NULLS FIRST" : " NULLS LAST") : "";
      return `${this.operand(operand, place)}${descending ? " DESC" : ""}${nulls}`;
    });
    return terms.length > 0 ? ` ORDER BY ${terms.join(", ")}` : "";
  }

  operand(operand: Operand, place: Place): string {
    switch (operand.kind) {
      case "field":
        return this.column(operand.field, place);
      case "count":
        return `(${this.correlated(operand.relationship, operand.where, place, () => "COUNT(*)")})`;
      case "through":
        return `(${this.correlated(operand.relationship, operand.where, place, (target) => this.operand(operand.operand, target))})`;
      case "when":
        return `CASE WHEN ${this.condition(operand.where, place)} THEN ${this.operand(operand.operand, place)} END`;
      case "sql":
        return this.fragment(operand.sql, place);
    }
  }

  private condition(filter: Filter, place: Place): string {
    const { dialect } = this;
    switch (filter.kind) {
      case "and":
        return filter.filters.map((each) => this.condition(each, place)).join(" AND ") || "1 = 1";
      case "or":
        return `(${filter.filters.map((each) => this.condition(each, place)).join(" OR ") || "1 = 0"})`;
      case "not":
        return this.negation(filter.filter, place);
      case "some":
        return this.some(filter.relationship, filter.filter, place, false);
      case "sql":
        return this.fragment(filter.sql, place);
    }
    const sql = this.operand(filter.operand, place);
    switch (filter.kind) {
      case "present":
        return `${sql} IS NOT NULL`;
      case "compare":
        return `${sql} ${symbols[filter.op]} ${dialect.value(this, typeOf(filter.operand), filter.value)}`;
      case "compareFields":
        return `${sql} ${symbols[filter.op]} ${this.operand(filter.other, place)}`;
      case "in":
        return dialect.oneOf(this, sql, typeOf(filter.operand), filter.values);
      case "like":
        return dialect.like(this, sql, filter.pattern, filter.anyCase);
      case "overlaps":
        return dialect.overlaps(this, sql, filter.values);
      case "containsJson":
        return dialect.containsJson(this, sql, filter.value);
    }
  }

  private negation(filter: Filter, place: Place): string {
    if (filter.kind === "present") return `${this.operand(filter.operand, place)} IS NULL`;
    if (filter.kind === "some") return this.some(filter.relationship, filter.filter, place, true);
    return `(${this.condition(filter, place)}) IS NOT TRUE`;
  }

  private some(link: Relationship, filter: Filter, place: Place, negated: boolean): string {
    const direct = link.kind === "belongsTo" && onKey(link, filter);
    if (direct) return negated ? this.negation(direct, place) : this.condition(direct, place);
    const mayJoin = ++this.subqueries <= MAX_JOINS;
    const fenced = (test: string): string => `(${test}) IS ${negated ? "NOT " : ""}TRUE`;
    if (link.many ? place.depth === 0 && !idsIn(filter) : place.depth < (mayJoin ? MAX_NESTING : 1)) {
      const test = `EXISTS (${this.correlated(link, filter, place, () => "1")})`;
      return mayJoin ? `${negated ? "NOT " : ""}${test}` : fenced(test);
    }
    // This set is worked out once. Correlated to-many subqueries inside each other would multiply their work,
    // and one that names its few rows by id would still be run for every row outside.
    const { from, place: target, key } = this.targets(link, 1);
    const query = `SELECT ${key} AS k FROM ${from}${this.where(filter, target)}`;
    const name = `jsonapi_${this.alias()}`;
    this.commonTables.push(`${name} AS ${mayJoin ? "" : "MATERIALIZED "}(${query})`);
    const test = `${this.parentKey(link, place)} IN (SELECT k FROM ${name})`;
    return mayJoin && !negated ? test : fenced(test);
  }

  private parentKey(link: Relationship, place: Place): string {
    return this.column(link.kind === "belongsTo" ? link : link.resource.id, place);
  }

  private correlated(link: Relationship, filter: Filter, parent: Place, select: (target: Place) => string): string {
    const { from, place, key } = this.targets(link, parent.depth + 1);
    return `SELECT ${select(place)} FROM ${from}${this.where(filter, place, `${key} = ${this.parentKey(link, parent)}`)}`;
  }

  private fragment({ parts }: Sql, place: Place): string {
    const pieces = parts.map((part) => {
      if (typeof part === "string") return part;
      return "field" in part ? this.column(part.field, place) : this.bind(this.dialect.fragmentValue(part.value));
    });
    return `(${pieces.join("")})`;
  }
}
