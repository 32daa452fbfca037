import type { Description } from "../query/description.ts";
import { decode } from "./decode.ts";
import {
  addQuery,
  type Fields,
  identifier,
  linkage,
  mistake,
  type QueryParameters,
  queryString,
  resourceDocument,
  upsertKey,
} from "./encode.ts";
import { byName } from "./proxy.ts";
import type { Query, Send } from "./transport.ts";

const ATOMIC = '; ext="https://jsonapi.org/ext/atomic"';

/** Records the steps that `build` makes, sends them as one request, and returns the results of those that it returned. */
export async function runAtomic(
  send: Send,
  { types, atomicPath }: Description,
  build: (tx: object) => unknown,
  options: Query = {},
): Promise<unknown[]> {
  const parameters: QueryParameters = new Map();
  const operations: object[] = [];
  const steps = new Map<unknown, [index: number, query: Query]>();

  const tx = byName((type) => {
    /** A step stands for its record, so later steps can refer to it. */
    function step(op: string, members: object, identity?: object, query: Query = {}): object {
      const made = { ...identity };
      if (identity) addQuery(parameters, types, type, query);
      steps.set(made, [operations.length, query]);
      operations.push({ op, meta: query.ifMatch === undefined ? undefined : { ifMatch: query.ifMatch }, ...members });
      return made;
    }
    const relink = (op: string) => (id: unknown, relationship: string, value: unknown, query?: Query) =>
      step(
        op,
        { ref: { ...identifier(type, id), relationship }, ...linkage(types, type, relationship, value) },
        undefined,
        query,
      );
    const write = (op: string, identity: object, input: Fields, query?: Query, members?: object): object =>
      step(op, { ...resourceDocument(types, type, input, identity), ...members }, identity, query);
    const add = (input: Fields, query?: Query, members?: object): object =>
      write("add", { type, lid: `step-${operations.length}` }, input, query, members);
    return {
      create: (input: Fields, query?: Query) => add(input, query),
      upsert: (input: Fields, query?: Query) =>
        add(input, query, { meta: { upsertOn: upsertKey(types, type, query) } }),
      update: (id: unknown, input: Fields, query?: Query) =>
        write("update", { id: undefined, ...identifier(type, id) }, input, query),
      delete: (id: unknown, query?: Query) => step("remove", { ref: identifier(type, id) }, undefined, query),
      link: relink("add"),
      unlink: relink("remove"),
      relink: relink("update"),
    };
  });

  const wanted = build(tx) ?? [];
  if (!atomicPath) mistake("The API has atomic operations turned off.");
  if (!Array.isArray(wanted) || !wanted.every((each) => steps.has(each)))
    mistake("The function given to atomic() must return an array of its steps, or nothing. It cannot be async.");
  if (!operations.length) return [];
  const body = { "atomic:operations": operations };
  const document = await send("POST", atomicPath + queryString(parameters), options, body, ATOMIC);
  return wanted.map((each) => {
    const [index, query] = steps.get(each) as [number, Query];
    const { data, meta } = document["atomic:results"]?.[index] ?? {};
    return decode(types, { ...meta, data }, query);
  });
}
