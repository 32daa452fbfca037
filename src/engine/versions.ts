import { refusal } from "../query/errors.ts";
import { withIds } from "../query/filter.ts";
import type { Resource, Row } from "../schema/graph.ts";
import type { LinkChange } from "./hooks.ts";
import type { Session } from "./session.ts";

/** The versions that a write was made for, or `"*"` for any. */
export type Precondition = readonly string[] | "*";

const source = { header: "If-Match" };

/** Refuses a write unless the row, which is locked, is still as the caller last saw it. */
export function checkVersion(
  session: Session,
  { type, version }: Resource,
  row: Row,
  expected: Precondition | undefined,
): void {
  if (expected === undefined) {
    if (version?.version !== "required" || session.trusted) return;
    throw refusal("version_required", `A change to a ${type} must name the version that it was made for.`, source);
  }
  if (expected === "*" || (version && expected.includes(String(row[version.name])))) return;
  const detail = version
    ? `This ${type} has changed since that version. Fetch it again.`
    : `A ${type} has no version to match.`;
  throw refusal("stale_version", detail, source);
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
