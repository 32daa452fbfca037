import type { Description } from "../query/description.ts";
import { type Document, decode } from "./decode.ts";
import { identifier, linkage, Parameters, resourceObject, stringify } from "./encode.ts";
import { type Fields, linkIn, type Query } from "./endpoint.ts";
import { byName } from "./proxy.ts";
import type { Send } from "./transport.ts";

/** Records the steps that `build` makes, sends them as one request, and returns the results of those that it returned. */
export async function runAtomic(
  send: Send,
  description: Description,
  build: (tx: object) => unknown,
  options?: Query,
): Promise<unknown[]> {
  const { types, atomicPath } = description;
  if (!atomicPath) throw new TypeError("The API has atomic operations turned off.");
  const parameters = new Parameters(types);
  const operations: object[] = [];
  const steps = new Map<unknown, Query>();

  const tx = byName((type) => {
    /** A step stands for its record, so later steps can refer to it. */
    function step(identity: object, operation: object, query?: Query): object {
      if (query) parameters.select(type, query);
      operations.push(operation);
      steps.set(identity, query ?? {});
      return identity;
    }
    const relink = (op: string) => (id: unknown, relationship: string, value: unknown) =>
      step(
        {},
        {
          op,
          ref: { ...identifier(type, id), relationship },
          data: linkage(linkIn(description, type, relationship).type, value),
        },
      );
    return {
      create(input: Fields, query: Query = {}) {
        const identity = { type, lid: `step-${operations.length}` };
        return step(identity, { op: "add", data: { ...resourceObject(types, type, input), ...identity } }, query);
      },
      update(id: unknown, input: Fields, query: Query = {}) {
        const identity = identifier(type, id);
        return step(
          identity,
          { op: "update", data: { ...resourceObject(types, type, input), id: undefined, ...identity } },
          query,
        );
      },
      delete: (id: unknown) => step({}, { op: "remove", ref: identifier(type, id) }),
      link: relink("add"),
      unlink: relink("remove"),
      relink: relink("update"),
    };
  });

  const wanted = build(tx) ?? [];
  if (!Array.isArray(wanted) || !wanted.every((each) => steps.has(each))) {
    throw new TypeError(
      "The function given to atomic() must return an array of its steps, or nothing. It cannot be async.",
    );
  }
  if (operations.length === 0) return [];
  const request = {
    method: "POST",
    path: atomicPath + parameters,
    body: stringify({ "atomic:operations": operations }),
    ext: "https://jsonapi.org/ext/atomic",
  };
  const results = ((await send(request, options)) as { "atomic:results"?: Document[] } | undefined)?.["atomic:results"];
  const order = [...steps.keys()];
  return wanted.map((each) => {
    const { data, meta } = results?.[order.indexOf(each)] ?? {};
    return decode(types, { data, included: meta?.included as Document["included"] }, steps.get(each) as Query);
  });
}
