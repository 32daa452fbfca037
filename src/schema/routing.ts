import type { Resource } from "./graph.ts";
import { defaultPath, quote } from "./names.ts";
import type { ResourceOptions } from "./options.ts";
import { demand } from "./schema-error.ts";

// Where a resource's lists are, and how long their pages may be.

export function readPaths(type: string, given: ResourceOptions["path"]): string[] {
  const paths = [given ?? defaultPath(type)]
    .flat()
    .map((path) => (typeof path === "string" ? path.replace(/^\/|\/$/g, "") : ""));
  demand(
    paths.length > 0 && paths.every((path) => path.split("/").every((segment) => /^[\w~-][\w.~-]*$/.test(segment))),
    `The path of ${type} must be one or more URL segments, such as "${defaultPath(type)}", or a list of such paths, and not ${quote(given)}.`,
  );
  return paths;
}

/** Below `admin`, the `users` of `admin/users` would be an id. */
export function demandApart(paths: readonly (readonly [path: string, type: string])[]): void {
  for (const [path, type] of paths.filter(([each]) => each.includes("/"))) {
    const [outer, owner] = paths.find(([each]) => path.startsWith(`${each}/`)) ?? [];
    demand(!outer, `The path "${path}" of ${type} is below the path "${outer}" of ${owner}.`);
  }
}

export function readPageSizes(
  type: string,
  { pageSize, maxPageSize, unpaged }: ResourceOptions,
): Pick<Resource, "pageSize" | "maxPageSize" | "unpaged"> {
  const isUnpaged = pageSize === Number.POSITIVE_INFINITY;
  for (const [name, size = 1] of Object.entries({ pageSize: isUnpaged ? 1 : pageSize, maxPageSize }))
    demand(Number.isSafeInteger(size) && size > 0, `The ${name} of ${type} must be a whole number above 0.`);
  demand(
    isUnpaged || (pageSize ?? 0) <= (maxPageSize ?? Number.POSITIVE_INFINITY),
    `The pageSize of ${type} must not be above its maxPageSize.`,
  );
  return { pageSize, maxPageSize, unpaged };
}

/** A path to mount something at, with one slash in front and none behind. The root is the empty text. */
export const mountPoint = (path: string): string => path.replace(/^\/*/, "/").replace(/\/+$/, "");
