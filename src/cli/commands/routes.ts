import { Command } from "commander";
import type { Description, TypeDescription } from "../../query/description.ts";
import { fileOption, loadExport } from "../project.ts";

/** The part of an API that tells its routes. */
interface Described {
  describe(): Description;
  plugin(): { routes: readonly { method: string; path: string }[] };
}

interface Route {
  method: string;
  path: string;
  does: string;
}

/** The routes at a path, from what each method does there; `false` where it is not allowed. */
const at = (path: string, methods: Record<string, string | false>): Route[] =>
  Object.entries(methods).flatMap(([method, does]) => (does ? [{ method, path, does }] : []));

function routesOf(type: string, { types }: Description): Route[] {
  const { path, operations, relationships, actions } = types[type] as TypeDescription;
  const [reads, writes] = [operations.includes("get"), operations.includes("update")];
  const item = `/${path}/{id}`;
  return [
    ...at(`/${path}`, {
      GET: operations.includes("list") && `list ${type}`,
      POST: operations.includes("create") && `create ${operations.includes("upsert") ? "or upsert " : ""}${type}`,
      PATCH: operations.includes("bulkUpdate") && `update ${type} by filter`,
      DELETE: operations.includes("bulkDelete") && `delete ${type} by filter`,
    }),
    ...at(item, {
      GET: reads && `get ${type}`,
      PATCH: writes && `update ${type}`,
      DELETE: operations.includes("delete") && `delete ${type}`,
    }),
    ...Object.entries(relationships).flatMap(([name, { many, type: target }]) => {
      const label = `${type}.${name}`;
      const can = (operation: "create" | "update" | "delete"): boolean =>
        reads && types[target]?.operations.includes(operation) === true;
      return [
        ...at(`${item}/${name}`, {
          GET: reads && `${many ? "list" : "get"} ${label}`,
          POST: many && can("create") && `create in ${label}`,
          PATCH: !many && can("update") && `update ${label}`,
          DELETE: !many && can("delete") && `delete ${label}`,
        }),
        ...at(`${item}/${name}/{memberId}`, { GET: many && reads && `get one of ${label}` }),
        ...at(`${item}/relationships/${name}`, {
          GET: reads && `get the linkage of ${label}`,
          POST: many && writes && `link ${label}`,
          PATCH: writes && `relink ${label}`,
          DELETE: many && writes && `unlink ${label}`,
        }),
      ];
    }),
    ...Object.entries(actions).flatMap(([name, { on, method }]) =>
      at(`${on === "item" ? item : `/${path}`}/${name}`, { [method]: `action ${type}.${name}` }),
    ),
  ];
}

function allRoutes(api: Described): Route[] {
  const description = api.describe();
  const { types, atomicPath } = description;
  // The plugin catches each resource's routes with a wildcard, so its other routes are those of `api.route()`.
  const wildcards = new Set(Object.values(types).map(({ path }) => `/${path}/*`));
  const custom = api.plugin().routes.filter(({ method, path }) => method !== "ALL" && !wildcards.has(path));
  return [
    ...at("/", { GET: "describe the API" }),
    ...Object.keys(types).flatMap((type) => routesOf(type, description)),
    ...at(`/${atomicPath}`, { POST: atomicPath !== undefined && "atomic operations" }),
    ...custom.flatMap(({ method, path }) => at(path.replace(/:(\w+)/g, "{$1}"), { [method]: "custom route" })),
  ];
}

export const routes: Command = new Command("routes")
  .summary("list the routes of the API")
  .description("Lists the routes of the API, with its actions and custom routes. It loads the API, not the server.")
  .addOption(fileOption("api"))
  .option("--prefix <path>", "where the API is mounted, such as /api")
  .option("--json", "print JSON in place of a table")
  .action(async (options: { api?: string; prefix?: string; json?: boolean }) => {
    const isApi = (value?: Partial<Described>): boolean =>
      typeof value?.describe === "function" && typeof value.plugin === "function";
    const prefix = (options.prefix ?? "").replace(/^\/*/, "/").replace(/\/+$/, "");
    const found = allRoutes(await loadExport("api", options.api, isApi)).map((route) => ({
      ...route,
      path: (prefix + route.path).replace(/(?<=.)\/$/, ""),
    }));
    const width = Math.max(...found.map(({ path }) => path.length));
    const table = found.map(({ method, path, does }) => `${method.padEnd(6)}  ${path.padEnd(width)}  ${does}`);
    process.stdout.write(`${options.json ? JSON.stringify(found, null, 2) : table.join("\n")}\n`);
  });
