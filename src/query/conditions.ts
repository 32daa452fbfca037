import {
  type Attribute,
  type Field,
  fieldLabel,
  type IdField,
  isRelationship,
  type Polymorphic,
  type Relationship,
  type Resource,
  type StoredField,
} from "../schema/graph.ts";
import { quote, snakeCase } from "../schema/names.ts";
import { isObject } from "../schema/shape.ts";
import { isScalar } from "../schema/value-type.ts";
import { and, eligible, type Filter, fieldValue, not, type Operand, or, present, some, typeOf } from "./filter.ts";
import { hasKey } from "./json-keys.ts";
import { enforce } from "./limits.ts";
import { fieldComparisons, operators } from "./operators.ts";
import {
  columnsOf,
  findField,
  findRelationship,
  type NamedFilter,
  namesFor,
  trustedScope,
  unknownName,
  withoutOwnType,
} from "./scope.ts";
import { Sql } from "./sql.ts";
import { quantifiers, type Test, ValueReader } from "./value-reader.ts";
import { type Lookup, whereToCondition } from "./where.ts";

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

const fieldAt = (operand: Operand): StoredField | undefined =>
  "operand" in operand ? fieldAt(operand.operand) : operand.kind === "field" ? operand.field : undefined;

/** Reads the filters of one request, in any of their forms, and counts them against the limits together. */
export class FilterReader extends ValueReader {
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
    return this.path(
      resource,
      name.includes(".") ? withoutOwnType(resource, name.split(".")) : [name],
      { op, val, fromText: false },
      depth,
    );
  }

  /** Reads a condition on the name at the end of a path of relationships. */
  path(resource: Resource, names: readonly string[], test: Test, depth = 1): Filter {
    const name = names[0] ?? "";
    const rest = names.slice(1);
    this.spend(1, depth);
    const named = rest.length === 0 ? this.namedFilter(resource, name, test) : undefined;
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

  /** One that has the name of a field is only for a client's `filter[name]=value`, so that no rule changes its meaning. */
  private namedFilter({ type, fields }: Resource, name: string, test?: Test): NamedFilter | undefined {
    const { filters } = this.scope.vocabulary;
    const isField = fields.has(name) && !(test?.fromText && test.op === undefined);
    return filters.size > 0 && !isField ? filters.get(`${type}.${name}`) : undefined;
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

  private twoFields(resource: Resource, name: string, op: string, otherName: string, depth: number): Filter {
    const comparison =
      fieldComparisons.get(op) ?? this.refuse(`Two fields compare by eq, ne, lt, le, gt or ge, not ${quote(op)}.`);
    const operand = this.operand(resource, name.split("."), depth);
    const other = this.operand(resource, otherName.split("."), depth);
    for (const side of [operand, other]) this.demandOperator(fieldAt(side), op);
    const [left, right] = [typeOf(operand), typeOf(other)];
    const alike = left.kind === right.kind || (numeric.includes(left.kind) && numeric.includes(right.kind));
    if (!alike || left.parts || !isScalar(left) || !operators.get(op)?.fits(left)) {
      this.refuse(`${quote(name)} and ${quote(otherName)} cannot be compared by "${op}".`);
    }
    if (comparison !== "eq" && comparison !== "ne") return { kind: "compareFields", operand, op: comparison, other };
    const equal = or({ kind: "compareFields", operand, op: "eq", other }, not(or(present(operand), present(other))));
    return comparison === "eq" ? equal : not(equal);
  }

  /** What a named filter or a custom operator returned. */
  protected built(resource: Resource, result: unknown): Filter {
    if (result instanceof Sql) return { kind: "sql", sql: result };
    const reader = new FilterReader(trustedScope(this.scope));
    reader.source = this.source;
    return reader.where(resource, result);
  }
}
