import { StoredKey } from "../../../query/stored-key.ts";
import { DAY } from "../../../schema/calendar.ts";
import { withScale } from "../../../schema/decimal.ts";
import { exactTime } from "../../../schema/exact-time.ts";
import { readScalar } from "../../../schema/scalars.ts";
import type { ValueType } from "../../../schema/value-type.ts";

function timeKey({ kind }: ValueType, text: string): Date | undefined {
  const whole = text.length === 10 ? `${text}T00:00Z` : /T[\d:.]+$/.test(text) ? `${text}Z` : text;
  const time = readScalar({ kind: "dateTime" } as ValueType, whole) as Date | undefined;
  const exact = time && exactTime(time, text);
  return kind === "dateTime" || (exact?.microseconds === 0 && +exact % DAY === 0) ? exact : undefined;
}

function ordinaryKey(type: ValueType, text: string): unknown {
  switch (type.kind) {
    case "dateTime":
    case "date":
      return timeKey(type, text);
    case "integer":
    case "number":
      return readScalar(type, Number(text));
    case "boolean":
      return text === "true" || text === "1" ? true : text === "false" || text === "0" ? false : undefined;
    case "decimal": {
      const plain = readScalar(type, text) as string | undefined;
      return plain && withScale(plain, type.scale ?? 0);
    }
    case "bigint":
      return readScalar(type, text);
    default:
      return readScalar(type, text) === text ? text : undefined;
  }
}

/** A sort value from the text that a database prints for it: as in code, unless that would lose something. */
export const keyFromText = (type: ValueType, text: string): unknown =>
  ordinaryKey(type.comparedAs ?? type, text) ?? new StoredKey(text);

/** A sort value as a part of an id. */
export const exactPart = (key: unknown): unknown => (key instanceof StoredKey ? key.stored : key);
