import {
  type Attribute,
  type Field,
  fieldLabel,
  type IdField,
  type Resource,
  type StoredField,
} from "../schema/graph.ts";
import { quote, suggest } from "../schema/names.ts";
import { validateLoosely } from "../schema/validate.ts";
import type { ValueType } from "../schema/value-type.ts";
import { refusal, type Source } from "./errors.ts";
import { type Filter, fieldValue, type Operand } from "./filter.ts";
import { inJsonForm, readKey } from "./json-keys.ts";
import { enforce } from "./limits.ts";
import { operators, timeOperators } from "./operators.ts";
import type { QueryScope } from "./scope.ts";
import { Sql } from "./sql.ts";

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

export const quantifiers: readonly string[] = ["any", "has", "all", "none"];

/** Reads the conditions on single values in the filters of one request, and counts them against the limits together. */
export abstract class ValueReader {
  protected nodes = 0;

  /** Where the filter being read stands, for errors. */
  source: Source;

  constructor(protected readonly scope: QueryScope) {}

  /** What a named filter or a custom operator returned. */
  protected abstract built(resource: Resource, result: unknown): Filter;

  protected onValue(field: Attribute | IdField, given: Test, depth: number, subject: Field | IdField = field): Filter {
    const own = field.kind === "attribute" ? field : undefined;
    const test = given.op === undefined && own?.defaultOperator ? { ...given, op: own.defaultOperator } : given;
    const { operators: customs, lacks } = this.scope.vocabulary;
    const { comparedAs } = field.value;
    const isForJson = test.op === "jsonb_contains" || customs.get(test.op ?? "")?.kinds.includes("json");
    const type = comparedAs && !isForJson ? comparedAs : field.value;
    const commasAreText = type.kind === "string" && own && !own.commaSeparated;
    const listed = Array.isArray(test.val) || (!commasAreText && type.kind !== "json" && test.val !== "");
    const op = test.op ?? (listed ? "in" : "eq");
    this.demandOperator(field, test.op ?? "eq");
    // Rules and server code keep the built-in meaning of an operator that the API has replaced.
    const custom = this.scope.trusted && operators.has(op) ? undefined : customs.get(op);
    if (own && custom?.kinds.some((kind) => kind === type.kind)) {
      const value = this.argument(custom.value, test, op);
      const result = custom.build({ value, column: new Sql([{ field }]), context: this.scope.context });
      return this.built(field.resource, result instanceof Sql ? result : { [field.name]: result });
    }
    if ((op === "month" || op === "day") && lacks?.(field.resource, "derivedValues"))
      this.refuse(`The store of ${field.resource.type} has no operator "${op}".`);
    const value = { operand: fieldValue(field), type, label: fieldLabel(subject), isLink: subject !== field };
    return this.apply(
      op,
      value,
      test.op === undefined && own?.commaSeparated ? { ...test, val: String(test.val) } : test,
      depth,
    );
  }

  protected onKey(field: Attribute, path: readonly string[], test: Test, depth: number): Filter {
    const { operand, type } = this.key(field, path, depth);
    const isList = Array.isArray(test.val) || (type.kind !== "string" && test.val !== "");
    const label = [fieldLabel(field), ...path].join(".");
    this.demandOperator(field, test.op ?? "eq");
    return inJsonForm(this.apply(test.op ?? (isList ? "in" : "eq"), { operand, type, label }, test, depth), type);
  }

  protected key(field: Attribute, path: readonly string[], depth: number): ReturnType<typeof readKey> {
    this.spend(path.length, depth + path.length);
    return readKey(this.scope, field, path, (detail) => this.refuse(detail));
  }

  /** An attribute may allow clients only some operators, by any of their names. */
  protected demandOperator(field: StoredField | undefined, op: string): void {
    if (field?.kind !== "attribute" || !field.operators || this.scope.trusted || op === field.defaultOperator) return;
    const builtIn = operators.get(op);
    if (field.operators.some((name) => name === op || (builtIn && operators.get(name) === builtIn))) return;
    this.refuse(`${fieldLabel(field)} can be filtered only by ${field.operators.join(", ")}, and not by ${quote(op)}.`);
  }

  protected argument(type: ValueType, test: Test, name: string): unknown {
    const result = validateLoosely(type, test.val);
    if (result.faults)
      return this.refuse(`The value for "${name}"${result.faults[0]?.path} ${result.faults[0]?.message}.`);
    if (Array.isArray(result.value)) enforce(this.scope.limits, "filterValues", result.value.length, this.source);
    return result.value;
  }

  protected spend(nodes: number, depth: number): void {
    this.nodes += nodes;
    enforce(this.scope.limits, "filterNodes", this.nodes, this.source);
    enforce(this.scope.limits, "filterDepth", depth, this.source);
  }

  protected refuse(detail: string): never {
    throw refusal("invalid_filter", detail, this.source);
  }

  /** Applies a built-in operator. */
  private apply(op: string, { operand, type, label, isLink }: Subject, test: Test, depth: number): Filter {
    const [operator, { operators: customs }] = [operators.get(op) ?? timeOperators.get(op), this.scope.vocabulary];
    if (!operator?.fits(type)) {
      const isKnown = operator || customs.has(op);
      const fitting = [...operators, ...timeOperators].filter(([, each]) => each.fits(type)).map(([name]) => name);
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
}
