import type { TrackInput } from "../shop/workloads.ts";
import type { Call } from "../workloads.ts";

function procedureFor({ data: { id, attributes, relationships = {} } }: { data: TrackInput }): object {
  if (id) return { model: "Track", op: "update", args: { where: { id: Number(id) }, data: attributes } };
  const keys = Object.entries(relationships).map(([name, { data }]) => [`${name}Id`, Number(data.id)]);
  return { model: "Track", op: "create", args: { data: { ...attributes, ...Object.fromEntries(keys) } } };
}

/** The same request, as ZenStack spells it. */
export function inZenStackTerms(workload: string, call: Call): Call {
  switch (workload) {
    case "list":
    case "include":
    case "policy":
      return { ...call, path: `${call.path}&sort=id` };
    case "filter":
      return {
        path: call.path
          .replace("album.artist.name", "album%5D%5Bartist%5D%5Bname")
          .replace("album.title", "album.title,id"),
      };
    // Its REST handler has no batch. The nearest thing is its RPC handler's transaction, which answers with plain rows.
    case "atomic":
      return {
        method: "POST",
        path: "/rpc/$transaction/sequential",
        headers: { "content-type": "application/json" },
        body: (call.body as Record<string, { data: TrackInput }[]>)["atomic:operations"]?.map(procedureFor),
      };
    default:
      return call;
  }
}
