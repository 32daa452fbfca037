import { refusal } from "../query/errors.ts";
import { enforce } from "../query/limits.ts";
import { pageQuery } from "../query/page-params.ts";
import { inOperation, OPERATIONS } from "../query/pointers.ts";
import { type AnyRecord, toRecord, toRecords } from "../query/records.ts";
import { findRelationship } from "../query/scope.ts";
import type { Loaded } from "../query/selection.ts";
import { demandToMany, type ListQuery, type Selection } from "../query/selection.ts";
import { type TypedAggregate, type TypedQuery, TypedQueryReader } from "../query/typed-query.ts";
import { walks } from "../query/walks.ts";
import type { Operation, Resource } from "../schema/graph.ts";
import { quote } from "../schema/names.ts";
import type { Awaitable } from "../schema/types.ts";
import { type ActionResult, runAction } from "./actions.ts";
import { Foresight } from "./context/foresight.ts";
import { idOf } from "./context/ids.ts";
import type { Action, Runtime } from "./context/runtime.ts";
import type { Session } from "./context/session.ts";
import { forServerCode, observed } from "./context/session.ts";
import { enterUserCode, inTurn, transact, transactionOf } from "./context/transaction.ts";
import { aggregate } from "./read/aggregate.ts";
import { branchOf, get, getRelated, listRelated } from "./read/get.ts";
import { type Listed, list } from "./read/list.ts";
import { splitInput } from "./write/input.ts";
import type { Job, LinkMode, Written } from "./write/job.ts";
import { deleteMany, updateMany, updateRelationship } from "./write/operations.ts";
import { runJob } from "./write/pipeline.ts";
import { upsert } from "./write/upsert.ts";
import type { Precondition } from "./write/versions.ts";

function listResult(
  { selection }: ListQuery,
  { items, links, meta = {} }: Listed,
): { data: AnyRecord[]; meta: object; links: object } {
  const entries = Object.entries(links).flatMap(([name, params]) =>
    params === undefined ? [] : [[name, params && `?${pageQuery(params)}`]],
  );
  return { data: toRecords(selection, items), meta, links: Object.fromEntries(entries) };
}

const expectedBy = ({ ifMatch }: TypedQuery = {}): Precondition | undefined =>
  ifMatch === undefined ? undefined : [String(ifMatch)];

/** A condition that is ignored would let a caller believe in a guarantee that they do not have. */
function refuseVersion({ ifMatch }: TypedQuery): void {
  if (ifMatch !== undefined)
    throw refusal("bad_request", "A version can be matched only by a write to one record that exists.", {
      header: "If-Match",
    });
}

function readReference(reference: unknown): string {
  const id = idOf(reference);
  if (id === undefined) throw new TypeError(`An id must be a string, not ${String(reference)}.`);
  return id;
}

function returnedBy(result: ActionResult): unknown {
  if (result.kind === "response") return result.response;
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
  /** A call that fails undoes its own writes alone, so that a hook can catch its error and go on. */
  const undoable = <T>(work: (inner: Session) => Promise<T>): Promise<T> =>
    transactionOf(session) ? transact(session, work) : work(session);
  const records = (job: Pick<Job<unknown>, "kind" | "writes" | "blame">, selection: Selection): Promise<AnyRecord[]> =>
    undoable((inner) =>
      runJob(inner, {
        ...job,
        resource: selection.resource,
        selection,
        answer: (written) => written.map(({ item }) => toRecord(selection, item as Loaded)),
      }),
    );
  const relink = (mode: LinkMode) => async (id: unknown, name: string, linkage: unknown, options?: TypedQuery) => {
    begin("update");
    const link = findRelationship(resource, name, undefined);
    if (mode !== "replace") demandToMany(link, undefined);
    await undoable((inner) => updateRelationship(inner, link, readReference(id), mode, linkage, expectedBy(options)));
  };
  const actions = [...session.runtime.behaviour(resource).actions].map(([name, action]) => [
    name,
    actionMethod(session, action),
  ]);
  return {
    async list(query: TypedQuery = {}) {
      const parsed = begin("list").list(resource, query);
      return listResult(parsed, await list(session, parsed));
    },
    async first(query: TypedQuery = {}) {
      const parsed = { ...begin("list").list(resource, query), page: { size: "1" }, uncounted: true };
      return toRecords(parsed.selection, (await list(session, parsed)).items)[0] ?? null;
    },
    aggregate: async (query: TypedAggregate = {}) =>
      aggregate(session, begin("list", resource, resource.aggregate).aggregate(resource, query)),
    async get(id: unknown, query: TypedQuery = {}) {
      const selection = begin("get").selection(resource, query);
      return toRecord(selection, await get(session, selection, readReference(id)));
    },
    async create(data: unknown, query: TypedQuery = {}) {
      const selection = begin("create").selection(resource, query);
      return (await records({ kind: "create", writes: [{ input: splitInput(resource, data) }] }, selection))[0];
    },
    async createMany(list: unknown, query: TypedQuery = {}) {
      const selection = begin("create").selection(resource, query);
      if (!Array.isArray(list)) throw new TypeError(`createMany takes a list, not ${quote(list)}.`);
      enforce(session.limits, "atomicOperations", list.length, { pointer: `/${OPERATIONS}` });
      const writes = list.map((data) => ({ input: splitInput(resource, data) }));
      return records({ kind: "create", writes, blame: inOperation }, selection);
    },
    async upsert(data: unknown, query: TypedQuery & { on?: unknown } = {}) {
      const selection = begin("create", resource, resource.upsert === true).selection(resource, query);
      refuseVersion(query);
      const answer = ({ item }: Written): AnyRecord => toRecord(selection, item as Loaded);
      const input = splitInput(resource, data);
      return upsert(session, { resource, input, on: query.on, source: { parameter: "upsertOn" }, selection, answer });
    },
    async update(id: unknown, data: unknown, query: TypedQuery = {}) {
      const selection = begin("update").selection(resource, query);
      const write = { id: readReference(id), input: splitInput(resource, data), expected: expectedBy(query) };
      return (await records({ kind: "update", writes: [write] }, selection))[0];
    },
    async updateMany(query: TypedQuery = {}, data?: unknown) {
      refuseVersion(query);
      const where = begin("update", resource, resource.bulkUpdate === true).where(resource, query);
      return { count: await undoable((inner) => updateMany(inner, resource, where, splitInput(resource, data))) };
    },
    async delete(id: unknown, options?: TypedQuery) {
      begin("delete");
      const writes = [{ id: readReference(id), expected: expectedBy(options) }];
      await undoable((inner) => runJob(inner, { kind: "delete", resource, writes, answer() {} }));
    },
    async deleteMany(query: TypedQuery = {}) {
      const where = begin("delete", resource, resource.bulkDelete).where(resource, query);
      await undoable((inner) => deleteMany(inner, resource, where));
    },
    async related(id: unknown, name: string, query: TypedQuery = {}) {
      const link = findRelationship(resource, name, undefined);
      if (link.kind === "polymorphic") {
        const { includes } = begin("get").selection(resource, { select: { [name]: query } });
        const branch = await branchOf(session, link, readReference(id));
        const selection = includes.find(({ relationship }) => relationship === branch)?.selection as Selection;
        const item = await getRelated(session, branch, readReference(id), selection);
        return item && toRecord(selection, item);
      }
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
      const selection = begin("create", link.target).selection(link.target, query);
      const writes = [{ input: splitInput(link.target, data), parent: { link, id: readReference(id) } }];
      const answer = ([written]: readonly Written[]): AnyRecord => toRecord(selection, written?.item as Loaded);
      return transact(session, (inner) =>
        runJob(inner, { kind: "create", resource: link.target, writes, selection, answer }),
      );
    },
    link: relink("add"),
    unlink: relink("remove"),
    relink: relink("replace"),
    ...Object.fromEntries(actions),
  };
}

/** The names that an action cannot have, since a resource's methods have them. */
export const methodNames =
  "list all pages get create update delete deleteMany related createRelated link unlink relink".split(" ");

/** The methods that came after the first release. An action of such a name takes the method's place. */
const laterNames = ["createMany", "updateMany", "upsert", "first", "aggregate"];

/** What the work that is given to `$transaction` has been seen to change, for each API. */
const foresights = new WeakMap<Runtime, Foresight>();

function endpoint(runtime: Runtime, open: () => Awaitable<Session>, resource: Resource): object {
  const call =
    (name: string): Method =>
    async (...args) =>
      inTurn(await open(), (session) =>
        observed(session, resource.type, name, async () => methods(session, resource)[name]?.(...args)),
      );
  const names = [...methodNames, ...laterNames, ...runtime.behaviour(resource).actions.keys()];
  return { ...Object.fromEntries(names.map((name) => [name, call(name)])), ...walks(call("list") as never) };
}

/** The object behind `db` and `api.caller()`. Each call opens its session, and reaches the same operation as a route. */
export function database(runtime: Runtime, open: () => Awaitable<Session>): object {
  const own = {
    $bypassPolicies: (): object =>
      database(runtime, async () => {
        const session = await open();
        return forServerCode(session, session.access.bypass());
      }),
    async $transaction<T>(work: (db: object) => Promise<T>): Promise<T> {
      if (!foresights.has(runtime)) foresights.set(runtime, new Foresight());
      const run = async (inner: Session): Promise<T> => {
        enterUserCode(inner);
        return work(database(runtime, () => inner));
      };
      return (foresights.get(runtime) as Foresight).during(await open(), (session) => transact(session, run));
    },
  };
  // A schema may have hundreds of resources, and a hook uses one or two.
  return new Proxy(own, {
    get(target, name) {
      const resource = runtime.resources.get(name as string);
      return resource ? endpoint(runtime, open, resource) : target[name as keyof typeof own];
    },
  });
}
