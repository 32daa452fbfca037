import { identifier } from "../../migrate/sql-text.ts";
import type { SearchIndex } from "../../store/prisma/search-index.ts";

/** Puts the indexes of searches around some statements. One is made again if its table is rebuilt or has a rename. */
export function withSearches(
  statements: readonly string[],
  before: readonly SearchIndex[],
  after: readonly SearchIndex[],
): string[] {
  const isTouched = ({ table }: SearchIndex): boolean => {
    const name = identifier(table);
    const changes = [`DROP TABLE ${name}`, `${name} RENAME `, `RENAME TO ${name}`];
    return statements.some((sql) => changes.some((change) => sql.includes(change)));
  };
  const changed = (own: readonly SearchIndex[], others: readonly SearchIndex[]): SearchIndex[] =>
    own.filter((index) => isTouched(index) || !others.some(({ create }) => String(create) === String(index.create)));
  return [
    ...changed(before, after).flatMap(({ drop }) => drop),
    ...statements,
    ...changed(after, before).flatMap(({ create }) => create),
  ];
}
