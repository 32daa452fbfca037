// Free of imports: the client uses this module too.

/** The `page[…]` parameters of a typed `page`, which is an object or a link from an earlier result. */
export function pageParams(page: unknown): Record<string, string> {
  const entries =
    typeof page === "string"
      ? [...new URLSearchParams(page.slice(page.indexOf("?") + 1))].map(([key, value]) => [
          /^page\[(.*)]$/.exec(key)?.[1],
          value,
        ])
      : Object.entries(page ?? {});
  return Object.fromEntries(
    entries.flatMap(([name, value]) => (name && value !== undefined ? [[name, String(value ?? "")]] : [])),
  );
}

/** Writes `page[…]` parameters as a query string. */
export function pageQuery(params: Record<string, string | number | undefined>): string {
  let query = "";
  for (const name of Object.keys(params)) {
    const value = params[name];
    if (value !== undefined)
      query += `${query && "&"}page%5B${encodeURIComponent(name)}%5D=${encodeURIComponent(value)}`;
  }
  return query;
}
