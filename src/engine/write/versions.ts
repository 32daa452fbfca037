import { refusal } from "../../query/errors.ts";
import type { Resource, Row } from "../../schema/graph.ts";
import { MOST_VERSION } from "../../store/batching.ts";
import type { Session } from "../context/session.ts";

/** Some versions of a record, or `"*"` for any. */
export type Versions = readonly string[] | "*";

/** The versions that a write was made for, and perhaps also those that it must not be made on. */
export type Precondition = Versions | { readonly match?: Versions; readonly noneMatch: Versions };

const source = { header: "If-Match" };

/** The refusal of a write whose `If-None-Match` is false. */
export const matchRefusal = (what: string): Error =>
  refusal("precondition_failed", `This ${what} exists, and If-None-Match matches it.`, { header: "If-None-Match" });

/** Refuses a write unless the row, which is locked, is still as the caller last saw it. */
export function checkVersion(
  session: Session,
  { type, version }: Resource,
  row: Row,
  expected: Precondition | undefined,
): void {
  const { match, noneMatch } =
    typeof expected === "object" && "noneMatch" in expected ? expected : { match: expected, noneMatch: undefined };
  const isAmong = (versions: Versions): boolean =>
    versions === "*" || (version !== undefined && versions.includes(String(row[version.name])));
  if (match && !isAmong(match)) {
    const detail = version
      ? `This ${type} has changed since that version. Fetch it again.`
      : `A ${type} has no version to match.`;
    throw refusal("stale_version", detail, source);
  }
  if (noneMatch && isAmong(noneMatch)) throw matchRefusal(type);
  if (!match && version?.version === "required" && !session.trusted)
    throw refusal("version_required", `A change to a ${type} must name the version that it was made for.`, source);
}

/** The version after some changes. It wraps before it would pass a 32-bit column. */
export const advance = (version: number, steps: number): number => ((version + steps - 1) % MOST_VERSION) + 1;
