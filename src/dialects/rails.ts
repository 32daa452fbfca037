import { type ApiPlugin, definePlugin, type None } from "../index.ts";
import { changeQuery, objectsIn } from "./documents.ts";

/** Graphiti's operators that go by other names here. */
const operators: ReadonlyMap<string, string> = new Map([
  ["eql", "eq"],
  ["not_eq", "ne"],
  ["not_eql", "ne"],
  ["prefix", "istartswith"],
  ["suffix", "iendswith"],
]);

const TOTAL = "stats[total]";

/** Makes an API serve the clients that grew up with Rails and Ember: spraypaint, devour, datx and WarpDrive. */
export const railsClients = (): ApiPlugin<None> =>
  definePlugin((api) =>
    api
      .options({ linkage: "always", pluralTypes: true })
      .rewriteRequest(({ query }) => {
        query.delete(TOTAL, "count");
        changeQuery(query, (name, value) => [
          [name.replace(/(?<=^filter\[.*\]\[)\w+(?=\]$)/, (op) => operators.get(op) ?? op), value],
        ]);
      })
      .rewriteResponse(({ query, response: { document } }) => {
        for (const meta of query.has(TOTAL) ? objectsIn(document?.meta) : [])
          meta.stats = { total: { count: meta.count } };
        // spraypaint takes an error without these for a broken response.
        for (const error of objectsIn(document?.errors)) {
          const [, attribute = "base"] =
            /\/(?:attributes|relationships)\/([^/]+)/.exec(String(objectsIn(error.source)[0]?.pointer)) ?? [];
          error.meta = { attribute, message: error.detail, code: error.code, ...objectsIn(error.meta)[0] };
        }
      }),
  );
