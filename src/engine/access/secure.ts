import { JsonApiError } from "../../query/api-error.ts";
import { andThen } from "../../query/awaitable.ts";
import { ALL, and, type Filter, not, type Operand, or, type SortTerm, some } from "../../query/filter.ts";
import { fieldsIn } from "../../query/sql.ts";
import type { Relationship, StoredField } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { Access } from "./access.ts";

// A caller's filter or sort is rewritten to run on the data as that caller sees it: a hidden value is null and a
// hidden row is absent. Its result then cannot depend on anything hidden.

/** Each waits for the one before it, if that has to be waited for. */
function inOrder<Item, Result>(items: readonly Item[], work: (item: Item) => Awaitable<Result>): Awaitable<Result[]> {
  const results: Result[] = [];
  function goOn(): Awaitable<Result[]> {
    while (results.length < items.length) {
      const result = work(items[results.length] as Item);
      if (result instanceof Promise) return result.then((value) => results.push(value)).then(goOn);
      results.push(result as Result);
    }
    return results;
  }
  return goOn();
}

function readableField(access: Access, field: StoredField): Awaitable<Filter> {
  return field.kind === "id" || access.field(field, "read") === ALL ? ALL : access.demandField(field, "read");
}

const readable = async (access: Access, fields: readonly StoredField[]): Promise<Filter> =>
  and(...(await inOrder(fields, (field) => readableField(access, field))));

const when = (where: Filter, operand: Operand): Operand => (where === ALL ? operand : { kind: "when", where, operand });

const secureOperand = (access: Access, operand: Operand): Awaitable<Operand> =>
  operand.kind === "field"
    ? andThen(readableField(access, operand.field), (where) => when(where, operand))
    : secureDerived(access, operand);

async function secureDerived(access: Access, operand: Exclude<Operand, { kind: "field" }>): Promise<Operand> {
  if (operand.kind === "sql") return when(await readable(access, fieldsIn(operand.sql)), operand);
  if (operand.kind === "when") return when(operand.where, await secureOperand(access, operand.operand));
  const visible = await access.demandField(operand.relationship, "read");
  const where = and(await access.targets(operand.relationship), operand.where);
  if (operand.kind === "count") return when(visible, { ...operand, where });
  return when(visible, { ...operand, where, operand: await secureOperand(access, operand.operand) });
}

async function secureSome(access: Access, link: Relationship, filter: Filter): Promise<Filter> {
  const visible = await access.demandField(link, "read");
  return and(visible, some(link, and(await access.targets(link), await secureFilter(access, filter))));
}

export function secureFilter(access: Access, filter: Filter): Awaitable<Filter> {
  switch (filter.kind) {
    case "and":
    case "or":
      return andThen(
        inOrder(filter.filters, (each) => secureFilter(access, each)),
        (filters) => (filter.kind === "and" ? and : or)(...filters),
      );
    case "not":
      return andThen(secureFilter(access, filter.filter), not);
    case "some":
      return secureSome(access, filter.relationship, filter.filter);
    case "sql":
      return readable(access, fieldsIn(filter.sql)).then((visible) => and(visible, filter));
    case "compareFields":
      return andThen(secureOperand(access, filter.operand), (operand) =>
        andThen(secureOperand(access, filter.other), (other) => ({ ...filter, operand, other })),
      );
    default:
      return andThen(secureOperand(access, filter.operand), (operand) =>
        operand === filter.operand ? filter : { ...filter, operand },
      );
  }
}

/** With `lenient`, for an order that the caller did not ask for, a term that is refused is left out. */
export async function secureSort(access: Access, sort: readonly SortTerm[], lenient: boolean): Promise<SortTerm[]> {
  const terms: SortTerm[] = [];
  for (const { operand, descending } of sort) {
    try {
      terms.push({ operand: await secureOperand(access, operand), descending });
    } catch (error) {
      if (!(lenient && error instanceof JsonApiError && error.status < 500)) throw error;
    }
  }
  return terms;
}

/** Things to group by or to measure. */
export const secureValues = <Value extends { readonly operand?: Operand }>(
  access: Access,
  values: readonly Value[],
): Awaitable<Value[]> =>
  inOrder(values, async (value) =>
    value.operand ? { ...value, operand: await secureOperand(access, value.operand) } : value,
  );
