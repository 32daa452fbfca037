import { refusal } from "../query/errors.ts";
import { pageQuery } from "../query/page-params.ts";
import { type AnyRecord, toRecord, toRecords } from "../query/records.ts";
import { findRelationship } from "../query/scope.ts";
import { demandToMany, type ListQuery, type Selection } from "../query/selection.ts";
import { type TypedQuery, TypedQueryReader } from "../query/typed-query.ts";
import { walks } from "../query/walks.ts";
import type { Operation, Resource } from "../schema/graph.ts";
import type { Awaitable } from "../schema/types.ts";
import { type ActionResult, runAction } from "./actions.ts";
import type { Action, Runtime } from "./context/runtime.ts";
import type { Session } from "./context/session.ts";
import { get, getRelated, listRelated } from "./read/get.ts";
import { type Listed, list } from "./read/list.ts";
import { Tally } from "./read/tally.ts";
import { create } from "./write/create.ts";
import { deleteMany, deleteOne } from "./write/delete.ts";
import { idOf, splitInput } from "./write/input.ts";
import type { LinkMode } from "./write/links.ts";
import { update, updateRelationship } from "./write/update.ts";
import type { Precondition } from "./write/versions.ts";
import { isSelfContained, readBack, type Written } from "./write/write-steps.ts";

function listResult(
  { selection }: ListQuery,
  { items, links, meta = {} }: Listed,
): { data: AnyRecord[]; meta: object; links: object } {
  const entries = Object.entries(links).flatMap(([name, params]) =>
    params === undefined ? [] : [[name, params && `?${pageQuery(params).join("&")}`]],
  );
  return { data: toRecords(selection, items), meta, links: Object.fromEntries(entries) };
}

const expectedBy = ({ ifMatch }: TypedQuery = {}): Precondition | undefined =>
  ifMatch === undefined ? undefined : [String(ifMatch)];

function readReference(reference: unknown): string {
  const id = idOf(reference);
  if (id === undefined) throw new TypeError(`An id must be a string, not ${String(reference)}.`);
  return id;
}

function returnedBy(result: ActionResult): unknown {
  if (result.kind !== "records") return result.kind === "value" ? result.value : undefined;
  const { selection, data } = result;
  return !selection || !data ? data : Array.isArray(data) ? toRecords(selection, data) : toRecord(selection, data);
}

function actionMethod(session: Session, action: Action): (...args: unknown[]) => Promise<unknown> {
  return async (...args) => {
    const id = action.on === "item" ? readReference(args.shift()) : undefined;
    const [input = {}, query = {}] = args as [Record<string, unknown>?, TypedQuery?];
    const select = (resource: Resource): Selection => new TypedQueryReader(session).selection(resource, query);
    return runAction(session, action, { id, input, from: "json", select, expected: expectedBy(query) }, returnedBy);
  };
}

type Method = (...args: never[]) => Promise<unknown>;

function methods(session: Session, resource: Resource): Record<string, Method> {
  /** A reader for a call's arguments, if this caller has the operation at all. */
  const begin = (operation: Operation, on = resource, enabled = true): TypedQueryReader => {
    if (session.trusted || (enabled && session.runtime.behaviour(on).operations.has(operation)))
      return new TypedQueryReader(session);
    throw refusal("method_not_allowed", `This operation is not enabled for ${on.type}.`);
  };
  const written = (selection: Selection, write: (inner: Session) => Promise<Written>): Promise<AnyRecord> =>
    session.transaction(
      async (inner) =>
        toRecord(selection, await readBack(inner, selection, await write(inner), new Tally(inner.limits))),
      isSelfContained(selection),
    );
  const relink = (mode: LinkMode) => async (id: unknown, name: string, linkage: unknown, options?: TypedQuery) => {
    begin("update");
    const link = findRelationship(resource, name, undefined);
    if (mode !== "replace") demandToMany(link, undefined);
    await session.transaction((inner) =>
      updateRelationship(inner, link, readReference(id), mode, linkage, expectedBy(options)),
    );
  };
  const actions = [...session.runtime.behaviour(resource).actions].map(([name, action]) => [
    name,
    actionMethod(session, action),
  ]);
  return {
    ...Object.fromEntries(actions),
    async list(query: TypedQuery = {}) {
      const parsed = begin("list").list(resource, query);
      return listResult(parsed, await list(session, parsed));
    },
    async get(id: unknown, query: TypedQuery = {}) {
      const selection = begin("get").selection(resource, query);
      return toRecord(selection, await get(session, selection, readReference(id)));
    },
    async create(data: unknown, query: TypedQuery = {}) {
      return written(begin("create").selection(resource, query), (inner) =>
        create(inner, resource, splitInput(resource, data)),
      );
    },
    async update(id: unknown, data: unknown, query: TypedQuery = {}) {
      return written(begin("update").selection(resource, query), (inner) =>
        update(inner, resource, readReference(id), splitInput(resource, data), expectedBy(query)),
      );
    },
    async delete(id: unknown, options?: TypedQuery) {
      begin("delete");
      await session.transaction((inner) => deleteOne(inner, resource, readReference(id), expectedBy(options)));
    },
    async deleteMany(query: TypedQuery = {}) {
      const where = begin("delete", resource, resource.bulkDelete).where(resource, query);
      await session.transaction((inner) => deleteMany(inner, resource, where));
    },
    async related(id: unknown, name: string, query: TypedQuery = {}) {
      const link = findRelationship(resource, name, undefined);
      if (link.many) {
        const parsed = begin("get").list(link.target, query);
        return listResult(parsed, await listRelated(session, link, readReference(id), parsed));
      }
      const selection = begin("get").selection(link.target, query);
      const item = await getRelated(session, link, readReference(id), selection);
      return item && toRecord(selection, item);
    },
    async createRelated(id: unknown, name: string, data: unknown, query: TypedQuery = {}) {
      const link = findRelationship(resource, name, undefined);
      demandToMany(link, undefined);
      const parent = { link, id: readReference(id) };
      return written(begin("create", link.target).selection(link.target, query), (inner) =>
        create(inner, link.target, splitInput(link.target, data), parent),
      );
    },
    link: relink("add"),
    unlink: relink("remove"),
    relink: relink("replace"),
  };
}

/** The names that an action cannot have, since a resource's methods have them. */
export const methodNames =
  "list all pages get create update delete deleteMany related createRelated link unlink relink".split(" ");

function endpoint(runtime: Runtime, open: () => Awaitable<Session>, resource: Resource): object {
  const call =
    (name: string): Method =>
    async (...args) =>
      (await open()).inTurn((session) =>
        session.observed(resource.type, name, async () => methods(session, resource)[name]?.(...args)),
      );
  const names = [...methodNames, ...runtime.behaviour(resource).actions.keys()];
  return { ...Object.fromEntries(names.map((name) => [name, call(name)])), ...walks(call("list") as never) };
}

/** The object behind `db` and `api.caller()`. Each call opens its session, and reaches the same operation as a route. */
export function database(runtime: Runtime, open: () => Awaitable<Session>): object {
  const own = {
    $bypassPolicies: (): object =>
      database(runtime, async () => {
        const session = await open();
        return session.forServerCode(session.access.bypass());
      }),
    $transaction: async <T>(work: (db: object) => Promise<T>): Promise<T> =>
      (await open()).transaction(async (inner) => {
        inner.enterUserCode();
        return work(database(runtime, () => inner));
      }),
  };
  // A schema may have hundreds of resources, and a hook uses one or two.
  return new Proxy(own, {
    get(target, name) {
      const resource = runtime.resources.get(name as string);
      return resource ? endpoint(runtime, open, resource) : target[name as keyof typeof own];
    },
  });
}
