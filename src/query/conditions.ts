import {
  type Attribute,
  type Field,
  fieldLabel,
  type IdField,
  isRelationship,
  type Polymorphic,
  type Relationship,
  type Resource,
} from "../schema/graph.ts";
import { quote, snakeCase, suggest } from "../schema/names.ts";
import { isObject } from "../schema/shape.ts";
import { validateLoosely } from "../schema/validate.ts";
import { isScalar, type ValueType } from "../schema/value-type.ts";
import { refusal, type Source } from "./errors.ts";
import { and, eligible, type Filter, fieldValue, not, type Operand, or, present, some, typeOf } from "./filter.ts";
import { hasKey, inJsonForm, readKey } from "./json-keys.ts";
import { enforce } from "./limits.ts";
import { fieldComparisons, operators } from "./operators.ts";
import {
  columnsOf,
  findField,
  findRelationship,
  type NamedFilter,
  namesFor,
  type QueryScope,
  trustedScope,
  unknownName,
} from "./scope.ts";
import { Sql } from "./sql.ts";
import { type Lookup, whereToCondition } from "./where.ts";

/** A condition on one name. Without `op`, it is the simple form `filter[name]=value`. */
export interface Test {
  readonly op?: string;
  readonly val?: unknown;
  readonly fromText: boolean;
}

/** What an operator is applied to, with its name for messages. */
interface Subject {
  readonly operand: Operand;
  readonly type: ValueType;
  readonly label: string;
  readonly isLink?: boolean;
}

const quantifiers = ["any", "has", "all", "none"];
const numeric = ["integer", "number", "decimal", "bigint"];

/** A field, or a `belongsTo` by the spelling `group_id`. */
export function findFilterField(resource: Resource, name: string): Field | IdField | undefined {
  const isKey = (link: Relationship): boolean =>
    link.kind === "belongsTo" && link.declared && [link.name, snakeCase(link.name)].includes(name.slice(0, -3));
  return findField(resource, name) ?? (name.endsWith("_id") ? resource.relationships.find(isKey) : undefined);
}

/** Whether a built-in condition holds where every value is null, as for a to-one that is empty. */
function holdsForNull(filter: Filter): boolean {
  if (filter.kind === "not") return !holdsForNull(filter.filter);
  if (filter.kind === "and") return filter.filters.every(holdsForNull);
  return filter.kind === "or" && filter.filters.some(holdsForNull);
}

const related = (link: Relationship, filter: Filter): Filter => some(link, and(eligible(link), filter));

/** Follows a step of a dotted path. Behind an empty to-one all values are null, so `ne` is the complement of `eq`. */
const through = (link: Relationship, filter: Filter): Filter =>
  !link.many && holdsForNull(filter) ? not(related(link, not(filter))) : related(link, filter);

/** Reads the filters of one request, in any of their forms, and counts them against the limits together. */
export class FilterReader {
  private nodes = 0;

  /** Where the filter being read stands, for errors. */
  source: Source;

  constructor(private readonly scope: QueryScope) {}

  /** Reads a typed `where`. */
  where(resource: Resource, where: unknown): Filter {
    const lookup: Lookup<Resource> = (owner, name) => {
      const field = findField(owner, name);
      if (field?.kind === "polymorphic") return { type: owner, many: false, types: field.branches };
      if (field && isRelationship(field)) return { type: field.target, many: field.many };
      return this.namedFilter(owner, name) ? "filter" : undefined;
    };
    return this.json(resource, whereToCondition(lookup, resource, where));
  }

  /** Reads the JSON form: a condition, or a list of conditions that must all hold. */
  json(resource: Resource, node: unknown, depth = 1): Filter {
    if (Array.isArray(node)) return and(...this.each(resource, node, depth));
    if (!isObject(node)) return this.refuse(`A condition must be an object, not ${quote(node)}.`);
    const keys = Object.keys(node);
    const first = keys[0];
    if (keys.length === 1 && (first === "and" || first === "or" || first === "not")) {
      this.spend(1, depth);
      const inner = node[first];
      if (first === "not") return not(this.json(resource, inner, depth + 1));
      if (!Array.isArray(inner)) return this.refuse(`"${first}" takes a list of conditions.`);
      return (first === "and" ? and : or)(...this.each(resource, inner, depth + 1));
    }
    const { name, op, val, field } = node;
    const operandKey = typeof field === "string" ? "field" : "val";
    if (typeof name !== "string" || typeof op !== "string" || !Object.hasOwn(node, operandKey) || keys.length !== 3) {
      return this.refuse(
        `A condition has "name", "op" and one of "val" and "field", or else one of "and", "or" and "not": ${quote(node)} does not.`,
      );
    }
    if (typeof field === "string") return this.twoFields(resource, name, op, field, depth);
    return this.path(resource, name.includes(".") ? name.split(".") : [name], { op, val, fromText: false }, depth);
  }

  /** Reads a condition on the name at the end of a path of relationships. */
  path(resource: Resource, names: readonly string[], test: Test, depth = 1): Filter {
    const name = names[0] ?? "";
    const rest = names.slice(1);
    this.spend(1, depth);
    const named = rest.length === 0 ? this.namedFilter(resource, name) : undefined;
    if (named) {
      if ((test.op ?? "eq") !== "eq") this.refuse(`The filter "${name}" takes a value, and no operator.`);
      const value = this.argument(named.value, test, name);
      return this.built(resource, named.build({ value, column: columnsOf(resource), context: this.scope.context }));
    }
    const field = this.filterable(resource, name);
    if (field.kind === "polymorphic") return this.onPolymorphic(field, rest, test, depth);
    if (isRelationship(field)) {
      if (rest.length > 0) return through(field, this.path(field.target, rest, test, depth + 1));
      return this.onRelationship(field, test, depth);
    }
    if (field.kind === "attribute" && field.value.kind === "json") {
      // In `filter[props][n]=1`, the last name is a key unless it is an operator.
      const { op = "" } = test;
      const isKey =
        test.fromText &&
        op &&
        !operators.has(op) &&
        !this.scope.vocabulary.operators.has(op) &&
        hasKey(field, [...rest, op]);
      if (isKey || rest.length > 0)
        return this.onKey(field, isKey ? [...rest, op] : rest, isKey ? { ...test, op: undefined } : test, depth);
    }
    if (rest.length > 0)
      this.refuse(`${fieldLabel(field)} is not a relationship, so ${quote(rest[0])} cannot follow it.`);
    return this.onValue(field, test, depth);
  }

  /** The value at the end of a path of to-ones and of keys inside JSON. */
  operand(resource: Resource, [name = "", ...rest]: readonly string[], depth = 1): Operand {
    this.spend(1, depth);
    const field = this.filterable(resource, name);
    if (field.kind === "polymorphic") return this.refuseTypeless(field);
    if (rest.length === 0 && !isRelationship(field)) return fieldValue(field);
    if (field.kind === "attribute" && field.value.kind === "json") return this.key(field, rest, depth).operand;
    const relationship = isRelationship(field)
      ? field
      : (findRelationship(resource, name, this.source) as Relationship);
    if (relationship.many) this.refuse(`${fieldLabel(field)} is to-many, so it has no single value to compare.`);
    const operand = this.operand(relationship.target, rest.length > 0 ? rest : ["id"], depth + 1);
    return { kind: "through", relationship, where: eligible(relationship), operand };
  }

  private key(field: Attribute, path: readonly string[], depth: number): ReturnType<typeof readKey> {
    this.spend(path.length, depth + path.length);
    return readKey(this.scope, field, path, (detail) => this.refuse(detail));
  }

  private onKey(field: Attribute, path: readonly string[], test: Test, depth: number): Filter {
    const { operand, type } = this.key(field, path, depth);
    const isList = Array.isArray(test.val) || (type.kind !== "string" && test.val !== "");
    const label = [fieldLabel(field), ...path].join(".");
    return inJsonForm(this.apply(test.op ?? (isList ? "in" : "eq"), { operand, type, label }, test, depth), type);
  }

  private namedFilter({ type }: Resource, name: string): NamedFilter | undefined {
    const { filters } = this.scope.vocabulary;
    return filters.size > 0 ? filters.get(`${type}.${name}`) : undefined;
  }

  private each(resource: Resource, nodes: readonly unknown[], depth: number): Filter[] {
    enforce(this.scope.limits, "filterNodes", this.nodes + nodes.length, this.source);
    return nodes.map((node) =>
      Array.isArray(node) ? this.refuse("A list cannot hold a list.") : this.json(resource, node, depth),
    );
  }

  private filterable(resource: Resource, name: string): Attribute | IdField | Relationship | Polymorphic {
    const field = findFilterField(resource, name);
    if (!field)
      throw unknownName(resource, name, this.source, ["id", ...namesFor(resource, this.scope.vocabulary.filters)]);
    const isBytes = field.kind === "attribute" && field.value.kind === "bytes";
    if (field.kind !== "computed" && (field.kind === "id" || field.filterable || (this.scope.trusted && !isBytes)))
      return field;
    return this.refuse(`${fieldLabel(field)} cannot be filtered by.`);
  }

  /** A path goes on in the target types that have its next name. In the others it is null. */
  private onPolymorphic(field: Polymorphic, rest: readonly string[], test: Test, depth: number): Filter {
    const [next] = rest;
    const asksForNull = test.op === "isnull" || test.val === null || (test.fromText && test.val === "null");
    if (next === undefined && !asksForNull) this.refuseTypeless(field);
    const fitting = field.branches.filter(
      ({ target }) => !next || findFilterField(target, next) || this.namedFilter(target, next),
    );
    const tests = (fitting.length > 0 ? fitting : field.branches).map((branch) => {
      const inner = next
        ? this.path(branch.target, rest, test, depth + 1)
        : this.onValue(branch.target.id, test, depth, field);
      return { filter: through(branch, inner), holdsForNull: holdsForNull(inner) };
    });
    return (tests[0]?.holdsForNull ? and : or)(...tests.map(({ filter }) => filter));
  }

  private refuseTypeless(field: Polymorphic): never {
    return this.refuse(
      `${fieldLabel(field)} has several types, so name one: ${field.branches.map(({ name }) => `"${name}"`).join(" or ")}.`,
    );
  }

  private onRelationship(link: Relationship, test: Test, depth: number): Filter {
    if (!quantifiers.includes(test.op ?? "")) {
      const byId = this.onValue(link.target.id, test, depth, link);
      // No id is null, so a test for null asks whether there is a related record at all.
      return holdsForNull(byId) ? not(related(link, not(byId))) : related(link, byId);
    }
    if (test.fromText) this.refuse(`"${test.op}" takes a condition, so it needs the JSON form of filter.`);
    const inner = this.json(link.target, test.val, depth + 1);
    if (test.op === "all") return not(related(link, not(inner)));
    return test.op === "none" ? not(related(link, inner)) : related(link, inner);
  }

  private onValue(field: Attribute | IdField, test: Test, depth: number, subject: Field | IdField = field): Filter {
    const { comparedAs } = field.value;
    const isForJson =
      test.op === "jsonb_contains" || this.scope.vocabulary.operators.get(test.op ?? "")?.kinds.includes("json");
    const type = comparedAs && !isForJson ? comparedAs : field.value;
    const commasAreText = type.kind === "string" && field.kind === "attribute" && !field.commaSeparated;
    const listed = Array.isArray(test.val) || (!commasAreText && type.kind !== "json" && test.val !== "");
    const op = test.op ?? (listed ? "in" : "eq");
    const { operators: customs } = this.scope.vocabulary;
    const custom = customs.get(op);
    if (custom?.kinds.some((kind) => kind === type.kind) && field.kind === "attribute") {
      const value = this.argument(custom.value, test, op);
      const result = custom.build({ value, column: new Sql([{ field }]), context: this.scope.context });
      return this.built(field.resource, result instanceof Sql ? result : { [field.name]: result });
    }
    const val =
      test.op === undefined && "commaSeparated" in field && field.commaSeparated ? String(test.val) : test.val;
    const value = { operand: fieldValue(field), type, label: fieldLabel(subject), isLink: subject !== field };
    return this.apply(op, value, val === test.val ? test : { ...test, val }, depth);
  }

  /** Applies a built-in operator. */
  private apply(op: string, { operand, type, label, isLink }: Subject, test: Test, depth: number): Filter {
    const [operator, { operators: customs }] = [operators.get(op), this.scope.vocabulary];
    if (!operator?.fits(type)) {
      const isKnown = operator || customs.has(op);
      const fitting = [...operators].filter(([, each]) => each.fits(type)).map(([name]) => name);
      const hint = suggest(op, isKnown ? [] : [...(isLink ? quantifiers : []), ...fitting, ...customs.keys()]);
      return this.refuse(`The operator ${quote(op)} ${isKnown ? `does not apply to ${label}` : "is unknown"}.${hint}`);
    }
    return operator.build({
      operand,
      type,
      input: test.val,
      fromText: test.fromText,
      refuse: (message) => this.refuse(`The value for ${label} ${message}.`),
      check: (limit, amount) => enforce(this.scope.limits, limit, amount, this.source),
      spend: (nodes, below) => this.spend(nodes, depth + below),
    });
  }

  private twoFields(resource: Resource, name: string, op: string, otherName: string, depth: number): Filter {
    const comparison =
      fieldComparisons.get(op) ?? this.refuse(`Two fields compare by eq, ne, lt, le, gt or ge, not ${quote(op)}.`);
    const operand = this.operand(resource, name.split("."), depth);
    const other = this.operand(resource, otherName.split("."), depth);
    const [left, right] = [typeOf(operand), typeOf(other)];
    const alike = left.kind === right.kind || (numeric.includes(left.kind) && numeric.includes(right.kind));
    if (!alike || left.parts || !isScalar(left) || !operators.get(op)?.fits(left)) {
      this.refuse(`${quote(name)} and ${quote(otherName)} cannot be compared by "${op}".`);
    }
    if (comparison !== "eq" && comparison !== "ne") return { kind: "compareFields", operand, op: comparison, other };
    const equal = or({ kind: "compareFields", operand, op: "eq", other }, not(or(present(operand), present(other))));
    return comparison === "eq" ? equal : not(equal);
  }

  private argument(type: ValueType, test: Test, name: string): unknown {
    const result = validateLoosely(type, test.val);
    if (result.faults)
      return this.refuse(`The value for "${name}"${result.faults[0]?.path} ${result.faults[0]?.message}.`);
    if (Array.isArray(result.value)) enforce(this.scope.limits, "filterValues", result.value.length, this.source);
    return result.value;
  }

  /** What a named filter or a custom operator returned. */
  private built(resource: Resource, result: unknown): Filter {
    if (result instanceof Sql) return { kind: "sql", sql: result };
    const reader = new FilterReader(trustedScope(this.scope));
    reader.source = this.source;
    return reader.where(resource, result);
  }

  private spend(nodes: number, depth: number): void {
    this.nodes += nodes;
    enforce(this.scope.limits, "filterNodes", this.nodes, this.source);
    enforce(this.scope.limits, "filterDepth", depth, this.source);
  }

  private refuse(detail: string): never {
    throw refusal("invalid_filter", detail, this.source);
  }
}
