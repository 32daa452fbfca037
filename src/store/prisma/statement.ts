import {
  ALL,
  and,
  type Comparison,
  compare,
  conjuncts,
  type Filter,
  fieldValue,
  hasCount,
  idsIn,
  isSameOperand,
  type Operand,
  some,
  typeOf,
} from "../../query/filter.ts";
import type { Sql } from "../../query/sql.ts";
import { type BelongsTo, ownColumns, type Relationship, type Resource, type StoredField } from "../../schema/graph.ts";
import { splitId } from "../../schema/scalars.ts";
import type { ValueType } from "../../schema/value-type.ts";
import type { FindQuery } from "../store.ts";
import { derivedSql } from "./derived.ts";
import { symbols } from "./dialects/dialect.ts";
import type { Targets } from "./sources.ts";
import { type Database, type Place, Sources } from "./sources.ts";
import { type Form, forms } from "./variables.ts";

type Count = Extract<Operand, { kind: "count" }>;
type Test = Extract<Filter, { operand: Operand }>;

/** The parser of older SQLite versions gives up on subqueries that nest much deeper. */
const MAX_NESTING = 3;

/**
 * PostgreSQL turns each subquery in a condition into a join, and the time and memory that it takes to order joins
 * grow without bound. Past this many, subqueries are written in a form that it leaves alone.
 */
const MAX_JOINS = 6;

const viaAfter = ({ via }: Place, link: Relationship): Place["via"] =>
  link.many ? [...(via ?? []), link.target] : via;

const whereOf = (conditions: readonly string[]): string =>
  conditions.length > 0 ? ` WHERE ${conditions.join(" AND ")}` : "";

/** Where the value is of a test that was made while compiling. */
const origins = new WeakMap<Filter, readonly [holder: object, key: string]>();

const originOf = (test: Test): readonly [object, string] =>
  origins.get(test) ?? [test, test.kind === "in" ? "values" : "value"];

/** The same test of another operand. */
function retargeted(test: Test, operand: Operand): Filter {
  const moved = { ...test, operand };
  origins.set(moved, originOf(test));
  return moved;
}

/** A test for the id that an object holds. */
export function withIdOf({ id }: Resource, holder: { readonly id?: string }): Filter {
  const test = compare(fieldValue(id), "eq", holder.id);
  origins.set(test, [holder, "id"]);
  return test;
}

/** A condition on a `belongsTo`'s target that the foreign key can answer alone. */
function onKey(key: BelongsTo, filter: Filter, isIndirect: boolean): Filter | undefined {
  const operand = fieldValue(key);
  if (filter === ALL) return { kind: "present", operand };
  if (isIndirect || (filter.kind !== "compare" && filter.kind !== "in" && filter.kind !== "present")) return undefined;
  return filter.operand.kind === "field" && filter.operand.field.kind === "id"
    ? retargeted(filter, operand)
    : undefined;
}

/**
 * Writes the expressions of one SQL statement. A condition may be NULL where the filter is false; negation is
 * written so that this makes no difference.
 */
export class Statement extends Sources {
  subqueries = 0;
  private patterns = 0;
  /** The common tables of counts, each with the operand of the statement's own rows that ends in it. */
  private readonly counts: { operand: Operand; table: string }[] = [];

  /**
   * `"locking"` keeps the related rows that a condition finds as they are until the transaction ends. `"scanning"`
   * says that the statement may look at every row of its table, and not at a few that ids or an index lead to.
   */
  constructor(
    database: Database,
    private readonly mode?: "locking" | "scanning",
    private readonly willChange?: FindQuery["willChange"],
  ) {
    super(database);
  }

  /** A `WHERE` clause for a filter, after an optional condition that is already SQL. */
  where(filter: Filter, place: Place, first?: string): string {
    if (filter === ALL) return first ? ` WHERE ${first}` : "";
    return ` WHERE ${first ? `${first} AND ` : ""}${this.condition(filter, place)}`;
  }

  /**
   * The place of the statement's own rows, and their `WHERE`. The place knows its rows by the simple parts of the
   * filter, which have the rule: that is close enough to bound what is worked out ahead, and costs little to repeat.
   */
  filtered(resource: Resource, from: string, bare: Place, filter: Filter, first?: string): [Place, string] {
    if (!this.dialect.lookUp) return [{ ...bare, repeats: false }, this.where(filter, bare, first)];
    const all = first ? [first] : [];
    const placeAmong = (conditions: readonly string[]): Place => {
      let table: string | undefined;
      const rows = (): string => {
        const keys = [resource.id, ...resource.relationships.filter((link) => link.kind === "belongsTo")].flatMap(
          ownColumns,
        );
        const columns = new Set(keys.map((key) => this.stored(key, bare)));
        table ??= this.commonTable(`SELECT ${[...columns]} FROM ${from}${whereOf(conditions)}`, true);
        return `${table} ${bare.alias}`;
      };
      return { ...bare, rows };
    };
    const [simple, fenced, counting] = [[...all], [] as string[], [] as Filter[]];
    const unfiltered = bare.repeats ? placeAmong([...all]) : bare;
    for (const part of conjuncts(filter)) {
      if (hasCount(part)) {
        counting.push(part);
        continue;
      }
      const before = this.subqueries;
      const condition = this.condition(part, unfiltered);
      (this.subqueries > before && (before >= MAX_JOINS || bare.repeats) ? fenced : all).push(condition);
      if (this.subqueries <= Math.max(before, MAX_JOINS)) simple.push(condition);
    }
    // The planner takes each condition to halve the rows, and for the one row that it then expects it plans loops.
    if (fenced.length > 0) all.push(`CASE WHEN ${fenced.join(" AND ")} THEN TRUE END`);
    const place = placeAmong(simple);
    return [place, whereOf([...all, ...counting.map((part) => this.condition(part, place))])];
  }

  operand(operand: Operand, place: Place, outermost = operand): string {
    switch (operand.kind) {
      case "field":
        return this.column(operand.field, place);
      case "count":
        return this.count(operand, place, outermost);
      case "through":
        return `(${this.correlated(operand.relationship, operand.where, place, (target) => this.operand(operand.operand, target, outermost))})`;
      case "when":
        return `CASE WHEN ${this.condition(operand.where, place)} THEN ${this.operand(operand.operand, place, outermost)} END`;
      case "sql":
        return operand.derived
          ? derivedSql(this, operand.derived, operand.value, place)
          : this.fragment(operand.sql, place);
    }
  }

  /** A condition that the planner will not join with any other, as one in `RETURNING`. */
  standalone(filter: Filter, place: Place): string {
    this.subqueries = 0;
    return this.condition(filter, place);
  }

  condition(filter: Filter, place: Place): string {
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
        return filter.match
          ? this.dialect.functions.matches(this, filter.match, place)
          : this.fragment(filter.sql, place);
    }
    const field = filter.operand.kind === "field" ? filter.operand.field : undefined;
    if (field?.kind === "id" && field.parts) return this.onComposite(field.parts, filter, place);
    if (field?.kind === "belongsTo" && field.keyParts && filter.kind === "present") return this.isSet(field, place);
    // Going to the target first can use the key's index.
    if (field?.kind === "belongsTo" && this.isIndirect(field) && (filter.kind === "compare" || filter.kind === "in")) {
      return this.condition(some(field, retargeted(filter, fieldValue(field.target.id))), place);
    }
    return this.test(filter, place);
  }

  private test(filter: Test, place: Place): string {
    const { dialect } = this;
    const [sql, type] = [this.operand(filter.operand, place), this.database.columns.typeOf(filter.operand)];
    const variable = (form: Form): string => {
      const [holder, key] = originOf(filter);
      return this.variable(holder, key as never, form);
    };
    switch (filter.kind) {
      case "present":
        return `${sql} IS NOT NULL`;
      case "compare":
        if (type.kind === "dateTime" && dialect.compareTime) return variable(forms.time(dialect, sql, type, filter.op));
        return this.comparison(sql, type, filter.op, variable(forms.value(dialect, type)));
      case "compareFields":
        return this.comparison(
          dialect.ordered(sql, type),
          type,
          filter.op,
          dialect.ordered(this.operand(filter.other, place), type),
        );
      case "in":
        return this.exactly(sql, type, (each) => variable(forms.oneOf(dialect, each, type)));
      case "like":
        return dialect.like(this, sql, filter.pattern, filter.anyCase, this.patterns++);
      case "overlaps":
        return dialect.overlaps(this, sql, type, filter.values);
      case "containsJson":
        return dialect.containsJson(this, sql, type, filter.value);
    }
  }

  private comparison(sql: string, type: ValueType, op: Comparison, other: string): string {
    if (op === "eq") return this.exactly(sql, type, (each) => `${each} = ${other}`);
    return `${this.dialect.ordered(sql, type)} ${symbols[op]} ${other}`;
  }

  /** The test on the column itself can use its index, and the one on its exact form decides. */
  private exactly(sql: string, type: ValueType, test: (sql: string) => string): string {
    const exact = this.dialect.exact?.(sql, type);
    return exact ? `${test(sql)} AND ${test(exact)}` : test(sql);
  }

  private onComposite(parts: readonly StoredField[], filter: Test, place: Place): string {
    const types = parts.map((part) => part.value);
    const rows = idsIn(filter)?.map((id) => splitId(types, id) as unknown[]);
    // The only other test that a composite id takes is whether it is there.
    if (!rows) return "1 = 1";
    if (rows.length === 1)
      return this.condition(and(...parts.map((part, at) => compare(fieldValue(part), "eq", rows[0]?.[at]))), place);
    const columns = parts.map((part) => this.dialect.ordered(this.column(part, place), part.value));
    return this.dialect.oneOfRows(this, columns, types, rows);
  }

  private negation(filter: Filter, place: Place): string {
    if (filter.kind === "some") return this.some(filter.relationship, filter.filter, place, true);
    const hasParts = filter.kind === "present" && filter.operand.kind === "field" && "keyParts" in filter.operand.field;
    if (filter.kind === "present" && !hasParts && typeOf(filter.operand).nullable)
      return `${this.operand(filter.operand, place)} IS NULL`;
    return `(${this.condition(filter, place)}) IS NOT TRUE`;
  }

  private some(link: Relationship, filter: Filter, place: Place, negated: boolean): string {
    const direct = link.kind === "belongsTo" && onKey(link, filter, this.isIndirect(link));
    if (direct) return negated ? this.negation(direct, place) : this.condition(direct, place);
    const isLocking = this.mode === "locking";
    // Rows that repeat mislead the planner into running a join as a loop.
    const repeats = place.depth === 0 && place.repeats;
    // So does a path that fans out into one table twice, and the size of that join is the square of the table's.
    const revisits = link.many && !isLocking && place.via?.includes(link.target);
    const mayJoin = ++this.subqueries <= MAX_JOINS && !repeats && !revisits;
    const isShared = repeats && link.many && !idsIn(filter);
    const fenced = (test: string): string => `(${test}) IS ${negated ? "NOT " : ""}TRUE`;
    // A subquery that locks should look at this row's relations alone.
    const isNear = link.many
      ? place.depth === 0 && !isShared && !idsIn(filter)
      : place.depth < (mayJoin ? MAX_NESTING : 1);
    if ((isNear && !(this.mode === "scanning" && this.dialect.prefersSets)) || (isLocking && mayJoin)) {
      const test = `EXISTS (${this.correlated(link, filter, place, () => "1", isLocking)})`;
      return mayJoin ? `${negated ? "NOT " : ""}${test}` : fenced(test);
    }
    // This set is worked out once. Correlated to-many subqueries inside each other would multiply their work,
    // and one that names its few rows by id would still be run for every row outside.
    const targets = this.targets(link, 1);
    const { from, key } = targets;
    const target = { ...targets.place, via: viaAfter(place, link) };
    const lock = isLocking ? this.lockTargets(link, targets) : "";
    const ofThese = isShared ? this.reachedFrom(link, place, key) : undefined;
    const names = targets.keys.map((_, at) => `k${at || ""}`);
    let keys = `SELECT ${targets.keys.map((each, at) => `${each} AS ${names[at]}`)} FROM ${from}${this.where(filter, target, ofThese)}${lock}`;
    if (this.dialect.hasCommonTables) keys = `SELECT ${names} FROM ${this.commonTable(keys, !mayJoin)}`;
    const test = `${this.parentKey(link, place)} IN (${keys})`;
    return mayJoin && !negated ? test : fenced(test);
  }

  private correlated(
    link: Relationship,
    filter: Filter,
    parent: Place,
    select: (target: Place) => string,
    locks = false,
  ): string {
    const targets = this.targets(link, parent.depth + 1);
    const { from, place: bare, key } = targets;
    const rows = parent.rows && (() => `${from} WHERE ${this.reachedFrom(link, parent, key)}`);
    const place = { ...bare, rows, repeats: parent.repeats || link.kind === "belongsTo", via: viaAfter(parent, link) };
    return `SELECT ${select(place)} FROM ${from}${this.where(filter, place, `${key} = ${this.parentKey(link, parent)}`)}${locks ? this.lockTargets(link, targets) : ""}`;
  }

  private lockTargets({ target }: Relationship, { place, second }: Targets): string {
    const own = { table: target, alias: place.alias, mode: this.willChange?.(target) ? "update" : "share" } as const;
    return this.lock(second ? [own, { ...second, mode: "share" }] : [own]);
  }

  /** Where many rows lead to one record, its count is made once, and not for each of them. */
  private count({ relationship, where }: Count, place: Place, outermost: Operand): string {
    const count = (): string => `(${this.correlated(relationship, where, place, () => "COUNT(*)")})`;
    if (!place.repeats || !place.rows || !this.dialect.lookUp) return count();
    const parts = this.parentKeys(relationship, place);
    const id = (parts.length > 1 && this.dialect.tuple?.(parts)) || String(parts);
    let known = this.counts.find(({ operand }) => isSameOperand(operand, outermost));
    if (!known) {
      const owners = `${this.table(relationship.resource)} ${place.alias} WHERE ${this.parentKey(relationship, place)} IN (SELECT ${parts} FROM ${place.rows()})`;
      known = {
        operand: outermost,
        table: this.commonTable(`SELECT ${id} AS k, ${count()} AS n FROM ${owners}`, true),
      };
      this.counts.push(known);
    }
    return this.dialect.lookUp(known.table, id);
  }

  /** A condition that a target's key is that of one of a place's rows. */
  private reachedFrom(link: Relationship, parent: Place, key: string): string | undefined {
    return parent.rows && `${key} IN (SELECT ${this.parentKeys(link, parent)} FROM ${parent.rows()})`;
  }

  private fragment({ parts }: Sql, place: Place): string {
    const pieces = parts.map((part) => {
      if (typeof part === "string") return part;
      return "field" in part ? this.column(part.field, place) : this.bind(this.dialect.fragmentValue(part.value));
    });
    return `(${pieces.join("")})`;
  }
}
