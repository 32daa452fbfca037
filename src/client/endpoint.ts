import type { Description } from "../query/description.ts";
import type { TypedAggregate } from "../query/typed-query.ts";
import { fromJson, type Shape, toJson } from "../schema/shape.ts";
import { runAtomic } from "./atomic.ts";
import { type Document, decode } from "./decode.ts";
import {
  addQuery,
  addSearch,
  addTerms,
  addValue,
  type Fields,
  identifier,
  linkage,
  linkIn,
  mistake,
  type QueryParameters,
  queryString,
  resourceDocument,
  stringify,
  targetsOf,
  typeIn,
  upsertKey,
} from "./encode.ts";
import type { Query, Send } from "./transport.ts";

type Creating = Record<string, { create(input: Fields, query?: Query): object }>;

/** Runs a method or an action of a type. */
export function runMethod(
  send: Send,
  description: Description,
  type: string,
  name: string,
  args: unknown[],
): Promise<unknown> {
  const { types } = description;
  const { path, actions } = typeIn(types, type);
  const parameters: QueryParameters = new Map();
  const item = (id: unknown): string => `${path}/${encodeURIComponent(identifier(type, id).id as string)}`;

  /** Resolves to the document, with records as its `data`. `target` is the type that the query is about. */
  async function request(method: string, at: string, query: Query = {}, target?: string, body?: object) {
    if (target) addQuery(parameters, types, target, query);
    const document: Document = await send(
      method === "GET" && !actions[name] ? "READ" : method,
      at + queryString(parameters),
      query,
      body,
    );
    return { ...document, data: decode(types, document, query) };
  }

  const one = async (...args: Parameters<typeof request>): Promise<unknown> => (await request(...args)).data;

  async function many(at: string, query: Query | undefined, target: string): Promise<unknown> {
    const { data, meta = {}, links: { self: _self, ...links } = {} } = await request("GET", at, query, target);
    return { data, meta, links };
  }

  const create = (at: string, input: Fields, query: Query | undefined, target: string): Promise<unknown> =>
    one("POST", at, query, target, resourceDocument(types, target, input));

  const relink = (method: string) => (id: unknown, name: string, value: unknown, query?: Query) =>
    one(method, `${item(id)}/relationships/${name}`, query, undefined, linkage(types, type, name, value));

  async function action(): Promise<unknown> {
    const { on, method, input, output, files, returns } = actions[name] ?? mistake(`${type} has no method "${name}".`);
    const at = `${on === "item" ? item(args.shift()) : path}/${name}`;
    const [given = {}, query] = args as [Fields?, Query?];
    const values = toJson(input, given) as Fields;
    const form = new FormData();
    for (const [key, value] of Object.entries(values)) {
      if (value === undefined) continue;
      // In a URL or a form, a string stands as it is and anything else as JSON. So null is said in the name.
      const text = typeof value === "string" || value instanceof Blob ? value : stringify(value);
      const field = value === null ? `${key}[null]` : key;
      if (method === "GET") addValue(parameters, field, text);
      else form.set(field, text);
    }
    const body = method === "GET" ? undefined : files.length ? form : { meta: values };
    const { data, meta } = await request(method, at, query, returns, body);
    return data === undefined ? fromJson(output, meta?.result) : data;
  }

  const methods: Record<string, (...args: never[]) => Promise<unknown>> = {
    list: (query?: Query) => many(path, query, type),
    first: async (query?: Query) =>
      ((await one("GET", path, { ...query, page: { size: 1 } }, type)) as unknown[])[0] ?? null,
    async aggregate({ by, select, having, limit, ...query }: TypedAggregate) {
      addSearch(parameters, types, type, query);
      addTerms(parameters, types, type, "groupBy", by);
      addTerms(parameters, types, type, "groupMeasure", select);
      addValue(parameters, "groupFilter", stringify({ ...having }));
      addValue(parameters, "groupLimit", limit);
      const { meta = {} } = await request("GET", path, query);
      return (meta.groups as unknown[]).map((group) => fromJson(meta.kinds as Shape, group));
    },
    get: (id: unknown, query?: Query) => one("GET", item(id), query, type),
    create: (input: Fields, query?: Query) => create(path, input, query, type),
    createMany: (inputs: Fields[], query?: Query) =>
      runAtomic(send, description, (tx) => inputs.map((input) => (tx as Creating)[type]?.create(input, query)), query),
    upsert(input: Fields, query?: Query) {
      addValue(parameters, "upsertOn", upsertKey(types, type, query));
      return create(path, input, query, type);
    },
    async updateMany(query: Query, input: Fields) {
      addSearch(parameters, types, type, query);
      const { meta } = await request("PATCH", path, query, undefined, resourceDocument(types, type, input));
      return { count: meta?.count };
    },
    update: (id: unknown, input: Fields, query?: Query) =>
      one("PATCH", item(id), query, type, resourceDocument(types, type, input, identifier(type, id))),
    delete: (id: unknown, query?: Query) => one("DELETE", item(id), query),
    deleteMany(query: Query) {
      addSearch(parameters, types, type, query);
      return one("DELETE", path, query);
    },
    related(id: unknown, name: string, query?: Query) {
      const link = linkIn(types, type, name);
      const at = `${item(id)}/${name}`;
      if (link.many) return many(at, query, link.type);
      for (const [target, own] of targetsOf(link, query ?? {}))
        addQuery(parameters, types, target, own, link.types && `:${target}`);
      return one("GET", at, query);
    },
    createRelated: (id: unknown, name: string, input: Fields, query?: Query) =>
      create(`${item(id)}/${name}`, input, query, linkIn(types, type, name).type),
    link: relink("POST"),
    unlink: relink("DELETE"),
    relink: relink("PATCH"),
  };
  // An action may have the name of a method that is not reserved, and then it wins.
  const method: (typeof methods)[string] = (!actions[name] && methods[name]) || action;
  return method(...(args as never[]));
}
