import type {
  Comparison,
  Filter,
  Operand,
  PatternPart,
  Row,
  RowAccess,
  SortTerm,
  ValueType,
} from "elysia-jsonapi/store";

// A third party's reading of filters and sorts. It knows the release's kinds and no others, as a store that translates
// them for its own database would.

function typeOf(operand: Operand): ValueType["kind"] {
  if (operand.kind === "field") return operand.field.value.kind;
  return operand.kind === "through" || operand.kind === "when" ? typeOf(operand.operand) : "integer";
}

function order(operand: Operand, left: unknown, right: unknown): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  const kind = typeOf(operand);
  if (typeof left === "string" && kind !== "integerId" && kind !== "decimal")
    return Buffer.compare(Buffer.from(left), Buffer.from(right as string));
  const exact = (value: unknown) =>
    kind === "integerId" || kind === "bigint" ? BigInt(value as string) : Number(value);
  return exact(left) < exact(right) ? -1 : Number(exact(left) > exact(right));
}

const signs: Record<Comparison, number[]> = { eq: [0], lt: [-1], le: [-1, 0], gt: [1], ge: [0, 1] };

const holds = (operand: Operand, left: unknown, op: Comparison, right: unknown): boolean =>
  left !== null && right !== null && signs[op].includes(order(operand, left, right));

function fits(text: string, pattern: readonly PatternPart[], anyCase: boolean): boolean {
  const parts = pattern.map((part) => (part === "any" ? ".*" : part === "one" ? "." : RegExp.escape(part.text)));
  return new RegExp(`^${parts.join("")}$`, anyCase ? "isu" : "su").test(text);
}

function contains(whole: any, part: any): boolean {
  if (typeof part !== "object" || part === null) return whole === part;
  if (typeof whole !== "object" || whole === null || Array.isArray(whole) !== Array.isArray(part)) return false;
  if (Array.isArray(part)) return part.every((wanted) => whole.some((each: unknown) => contains(each, wanted)));
  return Object.keys(part).every((key) => contains(whole[key], part[key]));
}

export class OwnFilters {
  constructor(private readonly access: RowAccess<Row>) {}

  select(rows: readonly Row[], where: Filter, sort: readonly SortTerm[]): { item: Row; keys: unknown[] }[] {
    return rows
      .filter((row) => this.passes(where, row))
      .map((item) => ({ item, keys: sort.map(({ operand }) => this.read(operand, item)) }))
      .sort((left, right) => {
        const orders = sort.map(
          ({ operand, descending }, at) => order(operand, left.keys[at], right.keys[at]) * (descending ? -1 : 1),
        );
        return orders.find(Boolean) ?? 0;
      });
  }

  private read(operand: Operand, row: Row): unknown {
    switch (operand.kind) {
      case "field":
        return this.access.value(operand.field, row) ?? null;
      case "count":
        return this.select(this.access.related(operand.relationship, row), operand.where, []).length;
      case "through": {
        const [target] = this.select(this.access.related(operand.relationship, row), operand.where, []);
        return target ? this.read(operand.operand, target.item) : null;
      }
      case "when":
        return this.passes(operand.where, row) ? this.read(operand.operand, row) : null;
      default:
        throw new Error(`This store has no operand "${operand.kind}".`);
    }
  }

  private passes(filter: Filter, row: Row): boolean {
    switch (filter.kind) {
      case "and":
        return filter.filters.every((each) => this.passes(each, row));
      case "or":
        return filter.filters.some((each) => this.passes(each, row));
      case "not":
        return !this.passes(filter.filter, row);
      case "some":
        return this.access.related(filter.relationship, row).some((each) => this.passes(filter.filter, each));
      case "present":
        return this.read(filter.operand, row) !== null;
      case "compare":
        return holds(filter.operand, this.read(filter.operand, row), filter.op, filter.value);
      case "compareFields":
        return holds(filter.operand, this.read(filter.operand, row), filter.op, this.read(filter.other, row));
      case "in":
        return filter.values.some((value) => holds(filter.operand, this.read(filter.operand, row), "eq", value));
      case "like": {
        const text = this.read(filter.operand, row);
        return typeof text === "string" && fits(text, filter.pattern, filter.anyCase);
      }
      case "overlaps":
        return filter.values.some((value) => contains(this.read(filter.operand, row), [value]));
      case "containsJson":
        return contains(this.read(filter.operand, row), filter.value);
      default:
        throw new Error(`This store has no filter "${filter.kind}".`);
    }
  }
}
