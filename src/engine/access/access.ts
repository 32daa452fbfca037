import { JsonApiError } from "../../query/api-error.ts";
import { FilterReader } from "../../query/conditions.ts";
import { ALL, and, eligible, type Filter, NONE } from "../../query/filter.ts";
import { noLimits } from "../../query/limits.ts";
import { isStrictlyEqual } from "../../runtime/index.ts";
import {
  type Field,
  fieldLabel,
  type Operation,
  publicField,
  type Relationship,
  type Resource,
} from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { Action, Callback, Rule, Runtime } from "../context/runtime.ts";
import { withoutDeletedRows } from "./deleted-rows.ts";

/** Runs guards in order. Each sees what those before it added. */
export async function guarded(context: object, guards: readonly Callback[]): Promise<object> {
  let result = context;
  for (const guard of guards) {
    const added = await guard(result as Record<string, unknown>);
    // Returning false looks like a refusal, so it must never let a request through.
    if (added !== undefined && (typeof added !== "object" || added === null)) {
      throw new TypeError("A guard returns an object or nothing. To refuse a request, throw an error.");
    }
    result = { ...result, ...added };
  }
  return result;
}

/** A refusal becomes "no rows". Any other error is a fault, and goes on. */
function noneIfRefused(error: unknown): Filter {
  if (error instanceof JsonApiError && error.status < 500) return NONE;
  throw error;
}

/** What one caller may do. Each guard and rule runs at most once, however many paths lead to its resource. */
export class Access {
  /** How often a rule or a guard has been consulted. */
  asked = 0;
  /** By what was asked, and then by the resource or field that it was asked of. */
  private known?: Map<string, Map<object, Promise<unknown>>>;
  private last?: { resource: Resource; context: object; verdict: unknown; filter: Filter };

  constructor(
    private readonly runtime: Runtime,
    readonly context: object,
    readonly bypassed = false,
  ) {}

  /** The same caller, with no rules. */
  bypass(): Access {
    const access = new Access(this.runtime, this.context, true);
    this.known ??= new Map();
    access.known = this.known;
    return access;
  }

  /** The context with what a resource's guards add, and an operation's. It throws if one of them refuses. */
  contextFor(resource: Resource, operation?: Operation): Awaitable<object> {
    const guards = this.runtime.behaviour(resource).guards.get(operation);
    const base = (): Awaitable<object> => (operation ? this.contextFor(resource) : this.context);
    if (!guards) return base();
    return this.once(`guard ${operation}`, resource, async () => guarded(await base(), guards));
  }

  /** The rows that an operation may touch. It throws if the operation is refused outright. */
  rows(resource: Resource, operation: Operation): Awaitable<Filter> {
    if (this.bypassed) return ALL;
    const { rules, ruled, guards } = this.runtime.behaviour(resource);
    const granted = ruled.has(operation) || this.runtime.defaultAccess === "allow";
    const all = rules.get(operation) ?? [];
    if (granted && guards.size === 0 && all.every((rule) => rule === true)) return ALL;
    return this.once(operation, resource, async () => {
      const context = await this.contextFor(resource, operation);
      const rows = granted && (await this.evaluate(resource, all, context));
      return rows || this.deny(`You may not ${operation} ${resource.type} resources.`);
    });
  }

  rowsOrNone(resource: Resource, operation: Operation): Awaitable<Filter> {
    const rows = this.rows(resource, operation);
    return rows instanceof Promise ? rows.catch(noneIfRefused) : rows;
  }

  /** The rows on which a field may be read or written. A computed attribute is hidden wherever an input is. */
  field(own: Field, mode: "read" | "write"): Awaitable<Filter> {
    const { resource } = own;
    const byField = this.runtime.behaviour(resource).fieldRules[mode];
    if (this.bypassed || byField.size === 0) return ALL;
    const field = publicField(own);
    const rules = [field, ...(field.kind === "computed" ? field.inputs : [])].flatMap(
      (each) => byField.get(each) ?? [],
    );
    if (rules.length === 0) return ALL;
    const read = async (): Promise<Filter> =>
      (await this.evaluate(resource, rules, await this.contextFor(resource))) || NONE;
    return this.once(mode, field, () => read().catch(noneIfRefused));
  }

  /** Like `field`, but it throws if there is no such row. */
  async demandField(field: Field, mode: "read" | "write"): Promise<Filter> {
    const rows = await this.field(field, mode);
    return rows === NONE ? this.deny(`You may not ${mode} ${fieldLabel(field)}.`) : rows;
  }

  /** The rows on which all of some fields may be read or written. It throws if there is no such row. */
  async fields(fields: readonly Field[], mode: "read" | "write"): Promise<Filter> {
    const filters: Filter[] = [];
    for (const field of fields) if (this.field(field, mode) !== ALL) filters.push(await this.demandField(field, mode));
    return and(...filters);
  }

  /** The target rows that can be seen through a relationship. It throws if the target is refused outright. */
  async targets(link: Relationship): Promise<Filter> {
    // A type that is closed to the caller does not close a polymorphic relationship's other types.
    if (link.kind === "belongsTo" && link.family) return this.rowsOrNone(link.target, "get");
    const rows = await this.rows(link.target, link.many ? "list" : "get");
    // A link is stored on the other side or between the two, so a rule that hides it there must hide it here.
    return link.kind === "belongsTo" ? rows : and(rows, eligible(link), await this.field(link.inverse, "read"));
  }

  /** The rows that an action may be run on. It throws if the action is refused outright. */
  async action({ resource, name, rules, restrictions }: Action): Promise<Filter> {
    if (this.bypassed) return ALL;
    const context = await this.contextFor(resource);
    const granted = rules.length > 0 || this.runtime.defaultAccess === "allow";
    const rows = granted && (await this.evaluate(resource, [...restrictions, ...rules], context));
    return rows || this.deny(`You may not run ${resource.type}.${name}.`);
  }

  /** A filter with which the server decides what a caller gets: softly deleted rows have no say in it. */
  asRule(filter: Filter): Filter {
    return this.bypassed ? filter : withoutDeletedRows(this.runtime, filter);
  }

  deny(detail: string): never {
    throw this.runtime.denial(this.context, detail);
  }

  private async evaluate(resource: Resource, rules: readonly Rule[], context: object): Promise<Filter | false> {
    const filters: Filter[] = [];
    for (const rule of rules) {
      const verdict = typeof rule === "function" ? await (rule as Callback)(context as Record<string, unknown>) : rule;
      if (verdict === false) return false;
      if (verdict !== true) filters.push(this.filterOf(resource, verdict, context));
    }
    return and(...filters);
  }

  /** The rules for reading and for writing often say the same, and are then one filter. */
  private filterOf(resource: Resource, verdict: unknown, context: object): Filter {
    const { last } = this;
    // An object that is returned again may have been changed in between.
    const isLikeLast = last?.resource === resource && last.context === context && last.verdict !== verdict;
    if (isLikeLast && isStrictlyEqual(last.verdict, verdict)) return last.filter;
    this.last = { resource, context, verdict, filter: this.asRule(this.rowFilter(resource, verdict, context)) };
    return this.last.filter;
  }

  private rowFilter(resource: Resource, where: unknown, context: object): Filter {
    try {
      return new FilterReader({ vocabulary: this.runtime.vocabulary, limits: noLimits, context, trusted: true }).where(
        resource,
        where,
      );
    } catch (cause) {
      // The mistake is the server's, and the rule is not the client's to see.
      throw new Error(
        `A rule of ${resource.type} is neither a boolean nor a valid filter: ${(cause as Error).message}`,
        { cause },
      );
    }
  }

  private once<T>(question: string, subject: object, work: () => Promise<T>): Promise<T> {
    this.asked++;
    this.known ??= new Map();
    let answers = this.known.get(question);
    if (!answers) {
      answers = new Map();
      this.known.set(question, answers);
    }
    if (!answers.has(subject)) answers.set(subject, work());
    return answers.get(subject) as Promise<T>;
  }
}
