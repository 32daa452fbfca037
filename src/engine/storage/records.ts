import { dependenciesOf } from "../../query/dependencies.ts";
import type { Filter, SortTerm } from "../../query/filter.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Store } from "../../store/store.ts";
import { EVERY_TABLE } from "../context/changes.ts";
import type { Session } from "../context/session.ts";
import { transactionOf } from "../context/transaction.ts";
import { Federation } from "./federation.ts";

/** The engine's view of the stores: `transact` does the rest. */
export type Records = Omit<Store, "transaction" | "attach" | "save" | "notify" | "reorder" | "features" | "aggregate"> &
  Required<Pick<Store, "aggregate">>;

/** A store that adds to `tables` what its reads depend on. */
function trackTables(store: Records, tables: Set<string>): Records {
  function note<Query extends { where: Filter; sort?: readonly SortTerm[] }>(resource: Resource, query: Query): Query {
    tables.add(resource.table);
    const read = dependenciesOf(query.where, ...(query.sort ?? []).map((term) => term.operand));
    for (const table of read.tables) tables.add(table);
    if (read.hasSql) tables.add(EVERY_TABLE);
    return query;
  }
  return {
    find: (query) => store.find(note(query.resource, query)),
    count: (resource, where) => store.count(resource, note(resource, { where }).where),
    findRelated: (query) => store.findRelated(note(query.relationship.target, query)),
    countRelated: (query) => store.countRelated(note(query.relationship.target, query)),
    aggregate(query) {
      const operands = [...query.by, ...query.measures.flatMap(({ operand }) => operand ?? [])];
      note(query.resource, { where: query.where, sort: operands.map((operand) => ({ operand, descending: false })) });
      return store.aggregate(query);
    },
    create: (...args) => store.create(...args),
    update: (...args) => store.update(...args),
    delete: (...args) => store.delete(...args),
    link: (...args) => store.link(...args),
    unlink: (...args) => store.unlink(...args),
  };
}

const storesOf = (session: Session): readonly Store[] => transactionOf(session)?.stores ?? session.runtime.stores;

export const federationOf = (session: Session): Federation => new Federation(session, storesOf(session));

/** All of the API's stores as one, in the session's transaction. */
export function storeOf(session: Session): Records {
  const store = session.runtime.federated ? federationOf(session) : (storesOf(session)[0] as Records);
  return session.tablesRead ? trackTables(store, session.tablesRead) : store;
}

/** The one store that holds a resource, in the session's transaction. */
export const homeOf = (session: Session, resource: Resource): Store | undefined =>
  storesOf(session)[session.runtime.behaviour(resource).store ?? -1];
