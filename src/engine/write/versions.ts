import { refusal } from "../../query/errors.ts";
import { withIds } from "../../query/filter.ts";
import type { Resource, Row } from "../../schema/graph.ts";
import type { Session } from "../context/session.ts";
import type { LinkChange } from "../hooks.ts";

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

/** What a change to a row sets its version to. It wraps before it would pass a 32-bit column. */
export const nextVersion = ({ version }: Resource, row: Row): Record<string, number> =>
  version ? { [version.name]: (Number(row[version.name]) % (2 ** 31 - 1)) + 1 } : {};

/** A link is a part of the records at both of its ends, so the one at the far end gets a new version too. */
export async function advanceTargets(session: Session, changes: readonly LinkChange[]): Promise<void> {
  for (const [{ target, inverse }, group] of Map.groupBy(changes, (change) => change.link)) {
    if (!target.version || !inverse.declared) continue;
    const ids = [...new Set(group.flatMap(({ added, removed }) => [...added, ...removed]))];
    const rows = await session.store.find({
      resource: target,
      fields: [target.version],
      where: withIds(target, ids),
      sort: [],
      lock: "update",
    });
    for (const same of Map.groupBy(rows, (row) => row[target.version?.name as string]).values()) {
      await session.store.update(
        target,
        same.map((row) => row.id),
        nextVersion(target, same[0] as Row),
      );
    }
    session.changed(target);
  }
}
