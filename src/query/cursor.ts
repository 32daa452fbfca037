import { exactText, exactTime, hasMicroseconds } from "../schema/exact-time.ts";
import { readScalar } from "../schema/scalars.ts";
import { toJson } from "../schema/shape.ts";
import type { ValueType } from "../schema/value-type.ts";
import { refusal } from "./errors.ts";
import {
  ALL,
  and,
  compare,
  type Filter,
  NONE,
  not,
  type Operand,
  or,
  present,
  type SortTerm,
  typeOf,
} from "./filter.ts";
import { StoredKey } from "./stored-key.ts";

export type Side = "after" | "before";

function nameOf(operand: Operand): string {
  switch (operand.kind) {
    case "field":
      return `${operand.field.resource.type}.${operand.field.name}`;
    case "count":
      return `${operand.relationship.name}.count`;
    case "through":
      return `${operand.relationship.name}.${nameOf(operand.operand)}`;
    case "when":
      return nameOf(operand.operand);
    case "sql":
      return operand.sql.parts.filter((part) => typeof part === "string").join();
  }
}

function readKey(type: ValueType, json: unknown): unknown {
  if (json === null) return null;
  const { stored } = json as Partial<StoredKey>;
  if (typeof stored === "string") return new StoredKey(stored);
  const key = readScalar(type.comparedAs ?? type, json);
  return key && type.kind === "dateTime" ? exactTime(key as Date, json as string) : key;
}

function keyToJson({ shape }: ValueType, key: unknown): unknown {
  return hasMicroseconds(key) ? exactText(key) : toJson(shape, key);
}

/** Makes and reads the cursors of one order. A cursor holds a row's sort values, so it outlives the row. */
export class Cursors {
  /** Tells orders apart, so that a cursor from another one is refused and not misread. */
  private readonly signature: number;

  /** `unsaid` are the terms that come before these in the order, and that the cursors do not hold. */
  constructor(
    private readonly sort: readonly SortTerm[],
    unsaid: readonly SortTerm[] = [],
  ) {
    const order = [...unsaid, ...sort].map((term) => (term.descending ? "-" : "") + nameOf(term.operand)).join();
    this.signature = [...order].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 1_000_003, 0);
  }

  write(keys: readonly unknown[]): string {
    const values = this.sort.map((term, at) => keyToJson(typeOf(term.operand), keys[at]));
    return Buffer.from(JSON.stringify([this.signature, ...values])).toString("base64url");
  }

  /** The row that a cursor was made from. */
  at(side: Side, cursor: string): Filter {
    const keys = this.keysIn(side, cursor);
    return and(...this.sort.map(({ operand }, at) => (keys[at] === null ? NONE : compare(operand, "eq", keys[at]))));
  }

  /** The rows that come after or before a cursor. */
  beyond(side: Side, cursor: string): Filter {
    const keys = this.keysIn(side, cursor);
    // Written as "at or past, and then past or decided later", which an index on the first term can answer.
    return this.sort.reduceRight((later, { operand, descending }, at) => {
      const [upwards, key] = [descending === (side === "before"), keys[at]];
      if (key === null && !typeOf(operand).nullable) {
        const detail = `page[${side}] is at a row that has no ${nameOf(operand)}, which is not declared nullable.`;
        throw refusal("invalid_page", detail, { parameter: `page[${side}]` });
      }
      const isNull = typeOf(operand).nullable ? not(present(operand)) : NONE;
      const past = (orEqual: boolean): Filter => {
        if (key === null) return upwards ? (orEqual ? isNull : NONE) : orEqual ? ALL : not(isNull);
        return upwards
          ? or(compare(operand, orEqual ? "ge" : "gt", key), isNull)
          : compare(operand, orEqual ? "le" : "lt", key);
      };
      return later === NONE ? past(false) : and(past(true), or(past(false), later));
    }, NONE);
  }

  private keysIn(side: Side, cursor: string): unknown[] {
    const keys = this.read(cursor);
    if (keys) return keys;
    const detail = `page[${side}] is not a cursor from this list in this order.`;
    throw refusal("invalid_page", detail, { parameter: `page[${side}]` });
  }

  private read(cursor: string): unknown[] | undefined {
    try {
      const [signature, ...values] = JSON.parse(Buffer.from(cursor, "base64url").toString());
      const keys = this.sort.map((term, at) => readKey(typeOf(term.operand), values[at]));
      return signature === this.signature && values.length === keys.length && !keys.includes(undefined)
        ? keys
        : undefined;
    } catch {
      return undefined;
    }
  }
}
