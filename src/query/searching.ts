import { AsyncLocalStorage } from "node:async_hooks";
import type { Filter, Operand } from "./filter.ts";
import type { Selection } from "./selection.ts";

const total = (numbers: readonly number[]): number => numbers.reduce((sum, each) => sum + each, 0);

const stepsIn = (operand: Operand): number => 1 + ("operand" in operand ? stepsIn(operand.operand) : 0);

function conditionsIn(filter: Filter): number {
  if ("filters" in filter) return total(filter.filters.map(conditionsIn));
  if ("filter" in filter) return Number(filter.kind === "some") + conditionsIn(filter.filter);
  return "operand" in filter ? stepsIn(filter.operand) + ("other" in filter ? stepsIn(filter.other) : 0) : 1;
}

/** How many parts of a selection look at rows that they may not load, and that no limit on a response sees. */
export const searchesIn = ({ includes }: Selection): number =>
  total(
    includes.flatMap(({ selection, count, measures = [], where, sort = [], limit }) => [
      Number(count === true) + measures.length + Number(limit !== undefined),
      where ? conditionsIn(where) : 0,
      selection ? searchesIn(selection) : 0,
      ...sort.map((term) => stepsIn(term.operand)),
    ]),
  );

// A store has to choose a transaction's thread before it sees any of its statements, so the request tells it.
const searching = new AsyncLocalStorage<true>();

/** Runs work whose transactions hold a caller's own filters, sorts or counts, which may be slow. */
export const asSearch = <T>(work: () => T): T => searching.run(true, work);

export const isSearch = (): boolean => searching.getStore() === true;
