import {
  type AggregateQuery,
  averageOf,
  type Group,
  type GroupTest,
  isExact,
  type Measure,
  typeOfMeasure,
} from "../../query/aggregates.ts";
import { ALL, fieldValue, type Operand } from "../../query/filter.ts";
import { t } from "../../schema/t.ts";
import { type ValueType, valueType } from "../../schema/value-type.ts";
import { decoderFor } from "./decode.ts";
import { type Dialect, symbols } from "./dialects/dialect.ts";
import { sortJoins, stretch } from "./order.ts";
import { type Member, projectionOf, type RawRow } from "./projection.ts";
import { type Reading, relatedRows } from "./queries.ts";
import type { Database, Place } from "./sources.ts";
import { Statement } from "./statement.ts";

/** A value of a group: what is selected for it, and what it is sorted and compared by. */
interface Value {
  readonly selected: readonly string[];
  read(selected: readonly never[]): unknown;
  readonly sql: string;
  readonly type: ValueType;
}

/** Every dialect selects such a number as text. */
const [digits, decimal] = [valueType(t.Json()), valueType(t.Decimal({ scale: "any" }))];

function plain(dialect: Dialect, sql: string, type: ValueType): Value {
  const decode = decoderFor(type);
  return { selected: [dialect.select(sql, type)], read: ([value]) => decode(value as never), sql, type };
}

/** The forms of a value that together tell it from any other. A collation may take `a` and `A` for the same. */
const distinctly = (dialect: Dialect, sql: string, type: ValueType): string[] =>
  [sql, dialect.exact?.(sql, type) ?? []].flat();

function measured(dialect: Dialect, measure: Measure, sql: string, own: ValueType): Value {
  const [{ kind }, { functions }, type] = [measure, dialect, typeOfMeasure(measure)];
  if (kind === "count") return plain(dialect, `COUNT(${sql})`, type);
  if (kind === "countDistinct") return plain(dialect, `COUNT(DISTINCT ${distinctly(dialect, sql, own).at(-1)})`, type);
  if (kind === "min" || kind === "max")
    return plain(dialect, `${kind.toUpperCase()}(${dialect.ordered(sql, own)})`, type);
  if (!isExact(own)) {
    const sum =
      own.kind === "integer" ? functions.float(`SUM(${sql})`) : `SUM(${own.narrow ? functions.float(sql) : sql})`;
    return plain(dialect, kind === "sum" ? sum : `(${functions.float(sum)} / COUNT(${sql}))`, type);
  }
  const sum = functions.exactSum(sql, own);
  const selected = sum.parts.map((part) => dialect.select(part, digits));
  if (kind === "sum") return { selected, read: sum.read, sql: sum.sql, type };
  return {
    selected: [...selected, `COUNT(${sql})`],
    read: (values) => averageOf(type, sum.read(values), Number(values.at(-1))),
    sql: `ROUND(${sum.sql} * ${functions.one} / COUNT(${sql}), ${type.scale})`,
    type,
  };
}

function test(statement: Statement, { sql, type }: Value, { op, value }: GroupTest): string {
  const { dialect } = statement;
  if (value === null) return `${sql} IS ${op === "ne" ? "NOT " : ""}NULL`;
  const other = dialect.value(
    statement,
    isExact(type) ? decimal : type.kind === "integer" ? { ...type, kind: "number" } : type,
    value,
  );
  if (op !== "eq" && op !== "ne") return `${sql} ${symbols[op]} ${other}`;
  const equal = `${distinctly(dialect, sql, type).at(-1)} = ${other}`;
  return op === "eq" ? equal : `(${equal}) IS NOT TRUE`;
}

/** A key has the id of its target, where no rule hides any. */
const shortened = (operand: Operand): Operand =>
  operand.kind === "through" &&
  operand.where === ALL &&
  operand.relationship.kind === "belongsTo" &&
  !operand.relationship.keyParts &&
  operand.operand.kind === "field" &&
  operand.operand.field.kind === "id"
    ? fieldValue(operand.relationship)
    : operand;

/** The rows to group, with the values of some operands and, for related rows, the id of each one's parent. */
function rowsOf(
  statement: Statement,
  query: AggregateQuery,
  operands: readonly Operand[],
): { from: string; values: string[]; parent?: Member } {
  const { resource, where, related } = query;
  const valuesAt = (place: Place, joined: readonly (string | undefined)[] = []): string[] =>
    operands.map((operand, at) => joined[at] ?? statement.operand(operand, place));
  if (related) {
    const { from, place, parent } = relatedRows(statement, { ...related, where });
    return { from, values: valuesAt(place), parent };
  }
  const alias = statement.alias();
  const table = `${statement.table(resource)} ${alias}`;
  const [place, conditions] = statement.filtered(resource, table, { alias, depth: 0 }, where);
  const joins = sortJoins(
    statement,
    { where, sort: operands.map((operand) => ({ operand, descending: false })) },
    place,
  );
  return { from: table + (joins?.clauses ?? "") + conditions, values: valuesAt(place, joins?.values) };
}

/** One statement. Its values come from an inner query, so that each is written once however often it is named. */
export function aggregateQuery(database: Database, query: AggregateQuery): Reading<Group[]> {
  const { dialect, columns } = database;
  const statement = new Statement(database, query.related ? undefined : "scanning");
  const operands = [...query.by, ...query.measures.flatMap(({ operand }) => operand ?? [])];
  const { from, values: inputs, parent } = rowsOf(statement, query, operands.map(shortened));
  const inputOf = (operand: Operand | undefined): [sql: string, type: ValueType] => {
    if (!operand) return ["*", digits];
    const type = columns.typeOf(operand);
    return [`r.v${operands.indexOf(operand)}`, type.comparedAs ?? type];
  };
  const values = [
    ...query.by.map((operand) => plain(dialect, ...inputOf(operand))),
    ...query.measures.map((measure) => measured(dialect, measure, ...inputOf(measure.operand))),
  ];
  const parts = [parent?.sql ?? []].flat();
  const parentAt = parts.map((_, at) => `r.p${at}`);
  const parents = parent && projectionOf(dialect, [{ ...parent, sql: parentAt }]);
  const clause = (name: string, items: readonly string[], separator = ", "): string =>
    items.length > 0 ? ` ${name} ${items.join(separator)}` : "";
  const inner = [...inputs.map((sql, at) => `${sql} AS v${at}`), ...parts.map((sql, at) => `${sql} AS p${at}`)];
  const selected = values.flatMap((value) => value.selected).map((sql, at) => `${sql} AS g${at}`);
  const order = query.sort.map(({ at, descending }) => {
    const { sql, type } = values[at] as Value;
    return dialect.orderWithNulls(dialect.ordered(sql, type), descending);
  });
  const text =
    `SELECT ${[parents?.sql ?? [], selected].flat().join(", ")} FROM (SELECT ${inner.join(", ") || "1 AS one"} FROM ${from}) r` +
    clause("GROUP BY", [...parentAt, ...query.by.flatMap((operand) => distinctly(dialect, ...inputOf(operand)))]) +
    clause(
      "HAVING",
      query.having.map((each) => test(statement, values[query.by.length + each.at] as Value, each)),
      " AND ",
    ) +
    clause("ORDER BY", query.by.length > 0 ? order : []) +
    stretch(statement, query);
  function read(raws: RawRow[]): Group[] {
    const ids = parents?.read(raws);
    return raws.map((raw, row) => {
      const rest = raw.slice(parents?.names.length) as never[];
      const own = values.map(({ selected, read }) => [rest.splice(0, selected.length), read] as const);
      return {
        values: own.map(([given, read]) => (given[0] === null ? null : read(given))),
        parent: ids?.[row]?.$parent,
      };
    });
  }
  return { ...statement.finish(text), read };
}
