import { JsonApiError } from "../../query/api-error.ts";
import { ALL, and, type Filter, not, type Operand, or, type SortTerm, some } from "../../query/filter.ts";
import { fieldsIn } from "../../query/sql.ts";
import type { StoredField } from "../../schema/graph.ts";
import type { Access } from "./access.ts";

// A caller's filter or sort is rewritten to run on the data as that caller sees it: a hidden value is null and a
// hidden row is absent. Its result then cannot depend on anything hidden.

async function inOrder<Item, Result>(items: readonly Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(await work(item));
  return results;
}

const readable = async (access: Access, fields: readonly StoredField[]): Promise<Filter> =>
  and(...(await inOrder(fields, async (field) => (field.kind === "id" ? ALL : access.demandField(field, "read")))));

const when = (where: Filter, operand: Operand): Operand => (where === ALL ? operand : { kind: "when", where, operand });

async function secureOperand(access: Access, operand: Operand): Promise<Operand> {
  if (operand.kind === "field") return when(await readable(access, [operand.field]), operand);
  if (operand.kind === "sql") return when(await readable(access, fieldsIn(operand.sql)), operand);
  if (operand.kind === "when") return when(operand.where, await secureOperand(access, operand.operand));
  const visible = await access.demandField(operand.relationship, "read");
  const where = and(await access.targets(operand.relationship), operand.where);
  if (operand.kind === "count") return when(visible, { ...operand, where });
  return when(visible, { ...operand, where, operand: await secureOperand(access, operand.operand) });
}

export async function secureFilter(access: Access, filter: Filter): Promise<Filter> {
  switch (filter.kind) {
    case "and":
    case "or":
      return (filter.kind === "and" ? and : or)(
        ...(await inOrder(filter.filters, (each) => secureFilter(access, each))),
      );
    case "not":
      return not(await secureFilter(access, filter.filter));
    case "some": {
      const link = filter.relationship;
      const visible = await access.demandField(link, "read");
      return and(visible, some(link, and(await access.targets(link), await secureFilter(access, filter.filter))));
    }
    case "sql":
      return and(await readable(access, fieldsIn(filter.sql)), filter);
    case "compareFields":
      return {
        ...filter,
        operand: await secureOperand(access, filter.operand),
        other: await secureOperand(access, filter.other),
      };
    default:
      return { ...filter, operand: await secureOperand(access, filter.operand) };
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
): Promise<Value[]> =>
  inOrder(values, async (value) =>
    value.operand ? { ...value, operand: await secureOperand(access, value.operand) } : value,
  );
