import type { Filter, Operand, SortTerm } from "../../query/filter.ts";
import { ALL } from "../../query/filter.ts";
import type { FindQuery } from "../store.ts";
import type { Binder } from "./dialects/dialect.ts";
import type { Reading } from "./queries.ts";
import type { Form, Recipe } from "./variables.ts";

// A statement is compiled once for each shape: all that decides its text, without any of the caller's values.

/** A larger statement takes far longer to run than to compile. */
const [MOST_PARTS, MOST_TEXT] = [400, 20_000];

/** Clients can vary shapes without end, so all are forgotten when they have this many parts, or statements. */
const [MOST_NODES, MOST_KEPT] = [20_000, 500];

/** How a kept statement gets some bindings: from the holder at a position, or as they were. */
type Step = { at: number; key: string; form: Form; sql: string } | { fixed: readonly unknown[] };

interface Kept extends Pick<Reading<unknown>, "text" | "read" | "mayHideRows"> {
  readonly steps: readonly Step[];
  /** Absent if the parameters are the bindings, as they come. */
  readonly order?: readonly number[];
}

class Node {
  /** Most nodes have one successor, which is then found without a map. */
  part: unknown;
  next?: Node;
  others?: Map<unknown, Node>;
  kept?: Kept;
}

/** A walk over a query, which finds the place of its shape and gathers the objects that hold its values. */
export class Shape {
  readonly holders: object[] = [];
  /** How many nodes the walk has added. */
  added = 0;
  private parts = 0;
  private tests = 0;
  private valuedOperands = 0;

  constructor(
    /** Absent once the query has turned out not to be worth keeping. */
    public node: Node | undefined,
    private readonly willChange: FindQuery["willChange"],
  ) {}

  add(part: unknown): this {
    const { node } = this;
    if (!node || ++this.parts > MOST_PARTS) this.node = undefined;
    else if (node.next && node.part === part) this.node = node.next;
    else this.node = node.others?.get(part) ?? this.grow(node, part);
    return this;
  }

  list(parts: readonly unknown[]): this {
    this.add(parts.length);
    for (const part of parts) this.add(part);
    return this;
  }

  /** An object that comes twice is bound from its first place, so that is part of the shape. */
  holder(holder: object): this {
    if (!this.node) return this;
    const at = this.holders.indexOf(holder);
    if (at < 0) this.holders.push(holder);
    return this.add(at);
  }

  filter(filter: Filter): this {
    if (filter === ALL || !this.node) return this.add(ALL);
    this.add(filter.kind);
    switch (filter.kind) {
      case "and":
      case "or":
        this.add(filter.filters.length);
        for (const each of filter.filters) this.filter(each);
        return this;
      case "not":
        return this.filter(filter.filter);
      case "some":
        return this.add(filter.relationship).add(this.willChange?.(filter.relationship.target)).filter(filter.filter);
      case "present":
        return this.operand(filter.operand);
      case "compareFields":
        return this.add(filter.op).operand(filter.operand).operand(filter.other);
      case "compare":
      case "in":
        this.tests++;
        return this.add("op" in filter && filter.op)
          .holder(filter)
          .operand(filter.operand);
      default:
        return this.giveUp();
    }
  }

  sort(terms: readonly SortTerm[]): this {
    this.add(terms.length);
    for (const { operand, descending } of terms) this.add(descending).operand(operand);
    return this;
  }

  giveUp(): this {
    this.node = undefined;
    return this;
  }

  private operand(operand: Operand): this {
    if (operand.kind === "field") return this.add(operand.field);
    if (!("where" in operand)) return this.giveUp();
    const before = this.tests;
    this.add(operand.kind)
      .add("relationship" in operand && operand.relationship)
      .filter(operand.where);
    if (operand.kind !== "count") this.operand(operand.operand);
    // Two operands are compiled as one if their values are equal too.
    return this.tests > before && ++this.valuedOperands > 1 ? this.giveUp() : this;
  }

  private grow(node: Node, part: unknown): Node {
    const next = new Node();
    this.added++;
    if (node.next) node.others = (node.others ?? new Map()).set(part, next);
    else [node.part, node.next] = [part, next];
    return next;
  }
}

class Bindings implements Binder {
  readonly values: unknown[] = [];

  bind(value: unknown): string {
    this.values.push(value);
    return "?";
  }

  alias(): string {
    return "";
  }
}

const valueIn = (holder: object | undefined, key: string): never => (holder as Record<string, never>)[key] as never;

/** There are no steps if a value was bound that the shape does not lead to. */
function stepsOf({ variables, bindings }: Recipe, holders: readonly object[]): Step[] | undefined {
  const steps: Step[] = [];
  let covered = 0;
  for (const { source, start, end } of variables) {
    if (start !== covered || (source && !holders.includes(source.holder))) return undefined;
    covered = end;
    if (!source) steps.push({ fixed: bindings.slice(start, end) });
    else {
      const { holder, key, form } = source;
      steps.push({ at: holders.indexOf(holder), key, form, sql: form(new Bindings(), valueIn(holder, key)) });
    }
  }
  return covered === bindings.length ? steps : undefined;
}

/** There are no values if a dialect spells one of them otherwise than in the statement that was kept. */
function valuesFor({ steps, order }: Kept, holders: readonly object[]): unknown[] | undefined {
  const bindings = new Bindings();
  for (const step of steps) {
    if ("fixed" in step) bindings.values.push(...step.fixed);
    else if (step.form(bindings, valueIn(holders[step.at], step.key)) !== step.sql) return undefined;
  }
  return order ? order.map((at) => bindings.values[at]) : bindings.values;
}

/** The statements that one store has compiled. */
export class Shapes {
  private root = new Node();
  private nodes = 0;
  private kept = 0;

  /** Starts a walk, for one kind of statement. */
  of(kind: string, willChange?: FindQuery["willChange"]): Shape {
    if (this.nodes > MOST_NODES || this.kept > MOST_KEPT) this.clear();
    return new Shape(this.root, willChange).add(kind);
  }

  /** The statement of a shape. What `compile` returns is kept, so its `read` must not hold on to the query. */
  statement<Compiled extends Reading<unknown> | undefined>(shape: Shape, compile: () => Compiled): Compiled {
    const { node, holders } = shape;
    const kept = node?.kept;
    this.nodes += shape.added;
    const values = kept && valuesFor(kept, holders);
    if (values) return { text: kept.text, values, read: kept.read, mayHideRows: kept.mayHideRows } as Compiled;
    const compiled = compile();
    if (!node || !compiled?.recipe || compiled.text.length > MOST_TEXT) return compiled;
    const { text, read, mayHideRows, recipe } = compiled;
    const steps = stepsOf(recipe, holders);
    if (steps && !kept) this.kept++;
    const { order, bindings } = recipe;
    const isInOrder = order.length === bindings.length && order.every((binding, at) => binding === at);
    if (steps) node.kept = { text, read, mayHideRows, steps, order: isInOrder ? undefined : order };
    return compiled;
  }

  /** Called when something has been learnt about the tables. */
  clear(): void {
    [this.root, this.nodes, this.kept] = [new Node(), 0, 0];
  }
}
