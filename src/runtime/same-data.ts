import { isDeepStrictEqual } from "node:util";

type Members = Record<string, unknown>;

const isStructure = (value: unknown): value is Members =>
  Array.isArray(value) || Object.prototype.toString.call(value) === "[object Object]";

/** As Bun's `deepEquals`: prototypes do not count, nor do members that are `undefined`. Node has only a strict one. */
export function hasSameData(left: unknown, right: unknown, seen?: Map<object, object>): boolean {
  if (Object.is(left, right)) return true;
  if (left instanceof Uint8Array && right instanceof Uint8Array) return Buffer.compare(left, right) === 0;
  if (!isStructure(left) || !isStructure(right)) return isDeepStrictEqual(left, right);
  if (Array.isArray(left) !== Array.isArray(right) || (Array.isArray(left) && left.length !== right.length))
    return false;
  if (seen?.get(left) === right) return true;
  const visited = (seen ?? new Map()).set(left, right);
  return Object.keys({ ...left, ...right }).every((key) => hasSameData(left[key], right[key], visited));
}
