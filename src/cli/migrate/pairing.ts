import { suggest } from "../../schema/names.ts";
import { CommandError } from "../command-error.ts";
import { type Layout, labelOf, type Placed, type PlacedColumn, type PlacedTable, tableId } from "./layout.ts";

/** Which old things are which new ones. */
export interface Pairs<Item> {
  readonly kept: ReadonlyMap<Item, Item>;
  readonly removed: readonly Item[];
  readonly added: readonly Item[];
}

export interface Pairing {
  readonly tables: Pairs<PlacedTable>;
  /** By the old table, for those that are kept. */
  readonly columns: ReadonlyMap<PlacedTable, Pairs<PlacedColumn>>;
  /** The present name of an old resource. */
  typeNow(type: string): string;
}

/** A removal that may have been a rename. */
export interface Doubt {
  readonly from: string;
  readonly choices: readonly string[];
}

const labelsIn = (layout: Layout): Set<string> =>
  new Set(
    layout
      .flatMap((table) => [table, ...table.columns])
      .flatMap(({ keys }) => keys.map((key) => labelOf({ name: "", keys: [key] }))),
  );

/** The new label of each old one that `--rename` names. A field's resource may go by its old name or its new one. */
function readRenames(flags: readonly string[], before: Layout, after: Layout): Map<string, string> {
  const [old, present] = [labelsIn(before), labelsIn(after)];
  const renames = new Map<string, string>();
  for (const flag of flags.toSorted((a, b) => Number(a.includes(".")) - Number(b.includes(".")))) {
    const [, type, field, last] = /^([^.=]+)(?:\.([^.=]+))?=(?:[^.=]+\.)?([^.=]+)$/.exec(flag) ?? [];
    if (!type || !last) throw new CommandError(`--rename takes note=memo or note.text=body, and not "${flag}".`);
    const owner = (field && !old.has(type) && renames.keys().find((each) => renames.get(each) === type)) || type;
    const from = field ? `${owner}.${field}` : owner;
    const table = before.find(({ keys }) => keys[0] === owner);
    const successor = present.has(owner)
      ? owner
      : after.find((each) => table && tableId(each) === tableId(table))?.keys[0];
    const to = field ? `${renames.get(owner) ?? successor ?? owner}.${last}` : last;
    if (!old.has(from))
      throw new CommandError(`--rename ${flag}: the last migration has no ${from}.${suggest(from, old)}`);
    if (!present.has(to))
      throw new CommandError(`--rename ${flag}: the resources have no ${to}.${suggest(to, present)}`);
    if (renames.has(from) || [...renames.values()].includes(to))
      throw new CommandError(`--rename ${flag}: another --rename names ${renames.has(from) ? from : to} too.`);
    renames.set(from, to);
  }
  return renames;
}

/** Pairs by each test in turn, so that a weaker one gets only what the others leave. */
function pair<Item>(
  before: readonly Item[],
  after: readonly Item[],
  ...tests: ((old: Item, next: Item) => boolean)[]
): Pairs<Item> {
  const [kept, added] = [new Map<Item, Item>(), new Set(after)];
  for (const test of tests) {
    for (const old of before.filter((each) => !kept.has(each))) {
      const next = added.values().find((each) => test(old, each));
      if (next && added.delete(next)) kept.set(old, next);
    }
  }
  return { kept, removed: before.filter((old) => !kept.has(old)), added: [...added] };
}

const isJoin = ({ targets }: Placed): boolean => targets !== undefined;

const targetsOf = ({ targets }: Placed, typeNow: (type: string) => string = String): string =>
  JSON.stringify(targets?.map(typeNow).sort());

export function pairLayouts(before: Layout, after: Layout, flags: readonly string[]): Pairing {
  const renames = readRenames(flags, before, after);
  const taken = new Set(renames.values());
  /** What another has been renamed to is no longer what it was. */
  const labelNow = (old: string, unchanged: string): string =>
    renames.get(old) ?? (taken.has(unchanged) ? "" : unchanged);
  const resources = pair(
    before.filter((table) => !isJoin(table)),
    after.filter((table) => !isJoin(table)),
    (old, next) => labelNow(labelOf(old), labelOf(old)) === labelOf(next),
    (old, next) => tableId(old) === tableId(next),
  );
  const types = new Map([...resources.kept].map(([old, next]) => [labelOf(old), labelOf(next)]));
  const typeNow = (type: string): string =>
    types.get(type) ?? (resources.removed.some((old) => labelOf(old) === type) ? "" : type);
  function keyNow(key: string): string {
    const [type = "", field, ...rest] = key.split(".");
    const parts = rest.map((part) => (part.startsWith(":") ? `:${typeNow(part.slice(1))}` : part));
    return [labelNow(`${type}.${field}`, `${typeNow(type)}.${field}`), ...parts].join(".");
  }
  const isFirst = (old: Placed, next: Placed): boolean => keyNow(old.keys[0] ?? "") === next.keys[0];
  // That only the other side has kept its name does not show that this is the same relationship.
  const isEither = (old: Placed, next: Placed): boolean =>
    old.keys.some((key, at) =>
      next.keys.some((each, to) => keyNow(key) === each && (at * to === 0 || renames.has(key.split(".", 2).join(".")))),
    );
  const linksAlike = (old: Placed, next: Placed): boolean =>
    !old.targets?.length || !next.targets?.length || targetsOf(old, typeNow) === targetsOf(next);
  const joins = pair(
    before.filter(isJoin),
    after.filter(isJoin),
    isFirst,
    isEither,
    (old, next) => tableId(old) === tableId(next) && linksAlike(old, next),
  );
  const kept = new Map([...resources.kept, ...joins.kept]);
  const columnsOf = (table: PlacedTable, successor: PlacedTable): Pairs<PlacedColumn> =>
    pair(
      table.columns,
      successor.columns,
      isFirst,
      isEither,
      (old, next) => old.name === next.name && linksAlike(old, next),
      (old, next) => isJoin(table) && targetsOf(old, typeNow) === targetsOf(next),
    );
  return {
    tables: { kept, removed: [...resources.removed, ...joins.removed], added: [...resources.added, ...joins.added] },
    columns: new Map([...kept].map(([old, next]) => [old, columnsOf(old, next)])),
    typeNow,
  };
}

/** The removals beside which something of their kind was added. Resources come first, since fields follow them. */
export function doubtsIn({ tables, columns, typeNow }: Pairing): Doubt[] {
  const doubts = new Map<string, Set<string>>();
  for (const { removed, added } of [tables, ...columns.values()] as Pairs<Placed>[]) {
    for (const old of removed) {
      const [type = "", field] = labelOf(old).split(".");
      const labels = added
        .filter((next) => targetsOf(old, typeNow) === targetsOf(next))
        .flatMap(({ keys }) => keys.map((key) => key.split(".", 2)))
        .filter(([owner, name]) => !field || (owner === typeNow(type) && name !== field));
      for (const label of labels)
        doubts.set(labelOf(old), (doubts.get(labelOf(old)) ?? new Set<string>()).add(label.at(-1) as string));
    }
  }
  return [...doubts].map(([from, choices]) => ({ from, choices: [...choices] }));
}
