import { DAY } from "../schema/calendar.ts";
import type { Resource } from "../schema/graph.ts";
import { quote, suggest } from "../schema/names.ts";
import { expectation, readLoosely } from "../schema/scalars.ts";
import { t } from "../schema/t.ts";
import { isScalar, type ValueKind, type ValueType, valueType } from "../schema/value-type.ts";
import { type AggregateQuery, type GroupTest, isExact, type Measure, typeOfMeasure } from "./aggregates.ts";
import type { FilterReader } from "./conditions.ts";
import { derivedValue, type TimePart } from "./derived.ts";
import { refusal, type Source } from "./errors.ts";
import { type Filter, type Operand, typeOf } from "./filter.ts";
import { enforce } from "./limits.ts";
import { fieldComparisons } from "./operators.ts";
import type { QueryScope } from "./scope.ts";
import type { Search } from "./search.ts";
import { zoneNamed } from "./time-zones.ts";

/** A value of a group as the caller names it, and gets it. */
export interface Output {
  readonly name: string;
  readonly type: ValueType;
  /** From what the store returns, unless that is null. */
  readonly show?: (value: never) => unknown;
}

export interface NamedMeasure extends Measure, Output {}

/** An aggregate as a request asks for it. */
export interface Aggregation extends Pick<AggregateQuery, "resource" | "having" | "sort" | "limit"> {
  readonly by: readonly (Output & { readonly operand: Operand })[];
  readonly measures: readonly NamedMeasure[];
}

export interface AggregateRequest extends Aggregation {
  readonly where: Filter;
  readonly search?: Search;
}

/** Terms by name, each as `spellTerm` writes it. */
export type Terms = readonly (readonly [name: string, text: string])[];

export interface AggregateText {
  readonly by: Terms;
  readonly measures: Terms;
  readonly having: readonly (readonly [name: string, op: string, value: string])[];
  readonly sort: readonly string[];
  readonly limit?: unknown;
}

const [text, number, decimal] = [valueType(t.String()), valueType(t.Number()), valueType(t.Decimal({ scale: "any" }))];

const dateText = (days: number): string => new Date(days * DAY).toISOString().split("T")[0] as string;

const periods: ReadonlyMap<string, readonly [TimePart, ((value: number) => string)?]> = new Map([
  ["year", ["year"]],
  ["month", ["yearMonth", (value: number) => String(value).padStart(6, "0").replace(/..$/, "-$&")]],
  ["week", ["week", dateText]],
  ["day", ["date", dateText]],
] as const) as never;

const numeric: readonly ValueKind[] = ["integer", "number", "decimal", "bigint"];
const ordered: readonly ValueKind[] = [...numeric, "string", "dateTime", "date"];

/** The kinds that each measure takes, where it does not take all. */
const measures: ReadonlyMap<string, readonly ValueKind[] | undefined> = new Map([
  ["count", undefined],
  ["countDistinct", undefined],
  ["sum", numeric],
  ["avg", numeric],
  ["min", ordered],
  ["max", ordered],
]);

const CALL = /^(\w+)\(\s*([^(),\s]*)\s*(?:,\s*([^(),]*?)\s*)?\)$/;

/** A part of the time at the end of a path. */
function timeOf(operand: Operand, part: TimePart, timeZone: string | undefined): Operand | undefined {
  if (operand.kind === "through") {
    const inner = timeOf(operand.operand, part, timeZone);
    return inner && { ...operand, operand: inner };
  }
  const field = operand.kind === "field" && operand.field.kind === "attribute" ? operand.field : undefined;
  if (field?.value.kind === "date") return derivedValue({ kind: "time", field, part });
  return field?.value.kind === "dateTime" ? derivedValue({ kind: "time", field, part, timeZone }) : undefined;
}

/** Reads the groups and the measures of one request. Their paths are those of filters, and count as conditions. */
export class AggregateReader {
  private source: Source;
  private values = 0;

  constructor(
    private readonly scope: QueryScope,
    private readonly filters: FilterReader,
  ) {}

  read(resource: Resource, given: AggregateText): Aggregation {
    const by = given.by.map(([name, term]) => ({
      name: this.name("groupBy", name),
      ...this.group(resource, term.trim()),
    }));
    const measured = this.measures(resource, given.measures, "groupMeasure");
    const names = [...by, ...measured].map(({ name }) => name);
    if (names.length === 0) this.refuse("An aggregate needs something to group by or to measure.");
    const twice = names.find((name, at) => names.indexOf(name) !== at);
    if (twice) this.refuse(`The name ${quote(twice)} is given twice.`);
    this.source = { parameter: "groupFilter" };
    enforce(this.scope.limits, "filterNodes", given.having.length, this.source);
    const having = given.having.map((condition) => this.test(measured, condition));
    this.source = { parameter: "sort" };
    enforce(this.scope.limits, "sortFields", given.sort.length, this.source);
    const asked = given.sort.map((key) => ({
      at: this.position(names, key.replace(/^[-+]/, ""), "group or measure"),
      descending: key.startsWith("-"),
    }));
    this.source = { parameter: "groupLimit" };
    if (given.limit !== undefined && !/^\d{1,9}$/.test(String(given.limit)))
      this.refuse("The limit must be a whole number.");
    const limit = given.limit === undefined ? undefined : Number(given.limit);
    enforce(this.scope.limits, "aggregateGroups", limit ?? 0, this.source);
    // No two groups have the same keys, so those settle every tie.
    const sort = [...asked, ...by.map((_, at) => ({ at, descending: false }))].filter(
      ({ at }, place, all) => all.findIndex((each) => each.at === at) === place,
    );
    return { resource, by, measures: measured, having, sort, limit };
  }

  measures(resource: Resource, terms: Terms, family: string): NamedMeasure[] {
    const { trusted, vocabulary } = this.scope;
    this.source = { parameter: family };
    if (!trusted && !resource.aggregate)
      this.refuse(`${resource.type} has no aggregates. Its option \`aggregate\` turns them on.`);
    if (vocabulary.lacks?.(resource, "aggregates"))
      throw refusal(
        "unsupported_query",
        `${resource.type} has a list handler or a store without aggregates, so it cannot be aggregated.`,
        this.source,
      );
    return terms.map(([given, term]) => {
      const name = this.name(family, given);
      const [, kind = "", path = "", extra] = CALL.exec(term.trim()) ?? [];
      if (!measures.has(kind) || extra !== undefined || (path === "" && kind !== "count"))
        this.refuse(
          `${quote(term)} is no measure. Write count(), or one of ${[...measures.keys()].join(", ")} with a field, such as sum(total).`,
        );
      const operand = path === "" ? undefined : this.operand(resource, path);
      const type = operand && typeOf(operand);
      if (type && measures.get(kind)?.includes((type.comparedAs ?? type).kind) === false)
        this.refuse(`${kind} does not apply to ${quote(path)}.`);
      const measure = { kind: kind as Measure["kind"], operand };
      return { name, ...measure, type: typeOfMeasure(measure) };
    });
  }

  private group(resource: Resource, term: string): Omit<Aggregation["by"][number], "name"> {
    const [, call, path = term, zone] = CALL.exec(term) ?? [];
    const [part, show] = periods.get(call ?? "") ?? [];
    if (call && !part) this.refuse(`A time is grouped by its year, month, week or day, and not by ${quote(call)}.`);
    const own = this.operand(resource, path);
    if (!part) return { operand: own, type: typeOf(own) };
    const timeZone =
      zone === undefined
        ? "UTC"
        : (zoneNamed(zone) ?? this.refuse(`${quote(zone)} is no time zone. Name one such as Europe/Paris.`));
    const operand =
      timeOf(own, part, timeZone === "UTC" ? undefined : timeZone) ??
      this.refuse(`${quote(path)} is not a date or a date-time attribute.`);
    return { operand, type: show ? text : typeOf(operand), show };
  }

  private operand(resource: Resource, path: string): Operand {
    this.filters.source = this.source;
    const operand = this.filters.operand(resource, path.split("."));
    const type = typeOf(operand);
    if (type.parts) this.refuse(`${quote(path)} is a composite id, so name its parts.`);
    if (!isScalar(type.comparedAs ?? type)) this.refuse(`${quote(path)} holds JSON, so name a key inside it.`);
    return operand;
  }

  private test(measured: readonly NamedMeasure[], [name, given, input]: AggregateText["having"][number]): GroupTest {
    const at = this.position(
      measured.map((each) => each.name),
      name,
      "measure",
    );
    const op =
      fieldComparisons.get(given) ??
      this.refuse(`A measure is compared by eq, ne, lt, le, gt or ge, and not ${quote(given)}.`);
    const own = (measured[at] as NamedMeasure).type;
    if (input === "null" && own.kind !== "string" && (op === "eq" || op === "ne")) return { at, op, value: null };
    // A sum may be beyond the range of what was summed.
    const type = isExact(own) ? decimal : own.kind === "integer" ? number : own;
    return {
      at,
      op,
      value:
        readLoosely(type, input) ??
        this.refuse(`The value for ${quote(name)} must be ${expectation(type)}, not ${quote(input)}.`),
    };
  }

  private position(names: readonly string[], name: string, what: string): number {
    return names.includes(name)
      ? names.indexOf(name)
      : this.refuse(`There is no ${what} ${quote(name)}.${suggest(name, names)}`);
  }

  private name(family: string, name: string): string {
    this.source = { parameter: `${family}[${name}]` };
    enforce(this.scope.limits, "aggregateValues", ++this.values, this.source);
    if (/^[a-z]([\w-]{0,62}[a-z\d])?$/i.test(name) && !(name in Object.prototype)) return name;
    return this.refuse(
      `${quote(name)} cannot name a group or a measure: start with a letter, and use letters, digits, "-" and "_".`,
    );
  }

  private refuse(detail: string): never {
    throw refusal("invalid_parameter", detail, this.source);
  }
}

/** The values of a group by name, as code has them. */
export const named = (outputs: readonly Output[], values: readonly unknown[]): Record<string, unknown> =>
  Object.fromEntries(
    outputs.map(({ name, show }, at) => [name, values[at] !== null && show ? show(values[at] as never) : values[at]]),
  );
