/** What a connection URL says that `pg` would ignore, or would let replace our own settings. */
export interface PostgresUrl {
  /** The URL without its `options`. */
  readonly connectionString: string;
  /** The settings for each session, such as `-c search_path=app`. */
  readonly options?: string;
  /** Prisma's `schema` parameter. */
  readonly schema?: string;
  /** The schema that `options` make the only one on the search path. */
  readonly searchedSchema?: string;
}

const ONE_SCHEMA = /(?:^|\s)(?:-c\s*|--)search[_-]path=(?:"([^",\\]+)"|(\w+))(?:\s|$)/;

/** Only the query is parsed, since `pg` takes URLs that the standard does not, such as one with no host. */
export function readPostgresUrl(url: string): PostgresUrl {
  const [base = "", query = ""] = url.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  const options = parameters.getAll("options").join(" ") || undefined;
  const [, quoted, plain] = ONE_SCHEMA.exec(options ?? "") ?? [];
  const others = query.split("&").filter((each) => each && !each.startsWith("options="));
  return {
    connectionString: others.length > 0 ? `${base}?${others.join("&")}` : base,
    options,
    schema: parameters.get("schema") || undefined,
    searchedSchema: quoted ?? plain?.toLowerCase(),
  };
}
