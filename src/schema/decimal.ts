/** The most digits that an attribute can have, which is what PostgreSQL allows a column. */
export const MAX_PRECISION = 1000;

/** The longest number, and the largest exponent, that is read at all. */
const MAX_LENGTH = MAX_PRECISION + "-0.".length;
const MAX_EXPONENT = 200;

/** A number in plain notation with no needless zeros or sign, or `undefined` if the input is not a number. */
export function normalDecimal(input: unknown): string | undefined {
  if (typeof input !== "string" && typeof input !== "number") return undefined;
  const text = String(input);
  const match = text.length <= MAX_LENGTH && /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole = "", fraction = "", exponent = "0"] = match;
  const digits = whole + fraction;
  if (digits === "" || Math.abs(Number(exponent)) > MAX_EXPONENT) return undefined;
  const point = whole.length + Number(exponent);
  const padded = "0".repeat(Math.max(0, -point)) + digits.padEnd(point, "0");
  const before = padded.slice(0, Math.max(0, point)).replace(/^0+/, "") || "0";
  // Anchored at the start: a search for final zeros would try again from each zero.
  const after = /^\d*[1-9]/.exec(padded.slice(Math.max(0, point)))?.[0];
  const magnitude = after ? `${before}.${after}` : before;
  // An exponent can make a number longer than could be read again.
  if (magnitude.length >= MAX_LENGTH) return undefined;
  return sign === "-" && magnitude !== "0" ? `-${magnitude}` : magnitude;
}

/** How many digits a plain decimal has before and after its point. A lone zero before it counts as none. */
export function countDigits(decimal: string): [whole: number, fraction: number] {
  const [whole = "", fraction = ""] = decimal.replace(/^-?0*/, "").split(".");
  return [whole.length, fraction.length];
}

/** Pads a plain decimal with zeros to at least `scale` digits after the point. */
export function withScale(decimal: string, scale: number): string {
  const [whole = "", fraction = ""] = decimal.split(".");
  return scale > 0 || fraction ? `${whole}.${fraction.padEnd(scale, "0")}` : whole;
}

/** Two plain decimals as whole numbers of one unit, and the digits after the point that this unit has. */
function inUnits(left: string, right: string): [bigint, bigint, scale: number] {
  const scale = Math.max(countDigits(left)[1], countDigits(right)[1]);
  const units = (decimal: string): bigint => BigInt(withScale(decimal, scale).replace(".", ""));
  return [units(left), units(right), scale];
}

/** Compares two plain decimals exactly. */
export function compareDecimals(left: string, right: string): number {
  const [first, second] = inUnits(left, right);
  return Math.sign(Number(first - second));
}

/** Adds two plain decimals exactly. */
export function addDecimals(left: string, right: string): string {
  const [first, second, scale] = inUnits(left, right);
  const total = first + second;
  const digits = String(total < 0n ? -total : total).padStart(scale + 1, "0");
  return `${total < 0n ? "-" : ""}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
}
