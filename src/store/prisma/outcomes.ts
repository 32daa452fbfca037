import { refusal } from "../../query/errors.ts";
import { and, relatedTo, withIds } from "../../query/filter.ts";
import { joinId } from "../../schema/composite.ts";
import type { ManyToMany, Resource } from "../../schema/graph.ts";
import type { WriteKind } from "../batching.ts";
import type { Values } from "../store.ts";
import { violations } from "../store.ts";
import { sqliteDialect } from "./dialects/sqlite.ts";
import type { Executor } from "./executor.ts";
import { countQuery } from "./queries.ts";
import type { Shared } from "./shared.ts";
import { read } from "./shared.ts";
import { lastIdQuery, nextIdQuery, passIdStatement } from "./write-statements.ts";

// A database can carry a statement out and yet leave a row alone, by row-level security or by a trigger.

const untouched = ({ type }: Resource, kind: WriteKind): Error =>
  refusal("forbidden", `The database did not ${kind} this ${type}: a policy or a trigger of its own prevents that.`);

const countAmong = (shared: Shared, executor: Executor, resource: Resource, ids: readonly string[]): Promise<number> =>
  read(executor, countQuery(shared, resource, withIds(resource, ids)));

/** Refuses an update or a delete that has touched fewer rows than exist. */
export async function assertTouched(
  shared: Shared,
  executor: Executor,
  resource: Resource,
  kind: WriteKind,
  ids: readonly string[],
  touched: number,
): Promise<void> {
  if (touched >= ids.length) return;
  // SQLite does not count what a view's trigger does in place of an update.
  if (kind === "update" && shared.dialect === sqliteDialect && shared.inspector.of(resource).isView) return;
  const left = await countAmong(shared, executor, resource, ids);
  if (left > (kind === "delete" ? 0 : touched)) throw untouched(resource, kind);
}

/** The id of a row whose insert has returned nothing. A trigger may have stored it in a child table, or not at all. */
export async function idOfDiverted(
  shared: Shared,
  executor: Executor,
  resource: Resource,
  values: Values,
): Promise<string> {
  const { parts, value } = resource.id;
  let id = values.id as string | undefined;
  if (parts?.every(({ name }) => values[name] !== undefined))
    id = joinId(
      value.parts ?? [],
      parts.map(({ name }) => values[name]),
    );
  const drawn = id === undefined && value.kind === "integerId" && executor.depth > 0 && lastIdQuery(shared, resource);
  if (drawn) id = await read(executor, drawn);
  if (id !== undefined && (await countAmong(shared, executor, resource, [id])) > 0) return id;
  throw untouched(resource, "create");
}

/** The highest id of a table, which has to be `least` or more. */
export async function idOfNewest(
  shared: Shared,
  executor: Executor,
  resource: Resource,
  least: string,
): Promise<string> {
  const highest = BigInt(await read(executor, nextIdQuery(shared, resource))) - 1n;
  if (highest < BigInt(least)) throw untouched(resource, "create");
  return String(highest);
}

/** Refuses a change of links that the database has made only in part. */
export async function assertLinked(
  shared: Shared,
  executor: Executor,
  link: ManyToMany,
  id: string,
  targetIds: readonly string[],
  areLinked: boolean,
): Promise<void> {
  const { securesRows, triggered } = shared.inspector.of(link);
  if (!securesRows && !triggered.has(areLinked ? "create" : "delete")) return;
  const where = and(withIds(link.target, targetIds), relatedTo(link, id));
  const count = await read(executor, countQuery(shared, link.target, where));
  if (count !== (areLinked ? new Set(targetIds).size : 0)) throw untouched(link.resource, "update");
}

/** A trigger that skips a duplicate would look like one that has stored the row elsewhere. */
export async function assertNewId(
  shared: Shared,
  executor: Executor,
  resource: Resource,
  { id }: Values,
): Promise<void> {
  if (typeof id !== "string" || !shared.inspector.of(resource).triggered.has("create")) return;
  if ((await countAmong(shared, executor, resource, [id])) > 0) throw violations.unique(resource, resource.id);
}

/** Keeps the database from giving a later row a number that was chosen for one of these. */
export async function passChosenId(
  shared: Shared,
  executor: Executor,
  resource: Resource,
  ids: readonly unknown[],
): Promise<void> {
  const chosen = resource.id.value.kind === "integerId" ? ids.filter((id) => typeof id === "string").map(BigInt) : [];
  const pass = chosen.length > 0 && passIdStatement(shared, resource, String(chosen.sort((a, b) => Number(b - a))[0]));
  if (pass) await executor.rows(pass);
}
