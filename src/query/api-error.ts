// Free of imports: the client uses this module too.

/** A JSON:API error object. */
export interface ErrorObject {
  id?: string;
  status: string;
  /** Stable across releases; `docs/errors.md` lists the built-in ones. */
  code: string;
  title: string;
  detail?: string;
  source?: { pointer?: string; parameter?: string; header?: string };
  links?: { about?: string; type?: string };
  meta?: Record<string, unknown>;
}

/** A failed operation: what the client throws, and what server code throws to answer with an error. */
export class JsonApiError<FieldName extends string = string> extends Error {
  // Members that the constructor sets are only declared, which keeps them out of the client's bundle.
  override name = "JsonApiError";
  /** The HTTP status. 0 if no response arrived. */
  declare readonly status: number;
  /** The code of the first error. */
  declare readonly code: string;
  declare readonly errors: readonly ErrorObject[];
  /** Response headers, such as `Allow` or `Retry-After`. Their names are in lower case. */
  declare readonly headers: Readonly<Record<string, string>>;

  constructor(errors: readonly ErrorObject[], options: ErrorOptions & { headers?: Record<string, string> } = {}) {
    super([...new Set(errors.map((error) => error.detail ?? error.title))].join(" "), options);
    const [first] = errors;
    this.status = errors.every((error) => error.status === first?.status) ? Number(first?.status ?? 500) : 400;
    this.code = first?.code ?? "";
    this.errors = errors;
    this.headers = options.headers ?? {};
  }

  /** The codes of all errors, each once. */
  get codes(): string[] {
    return [...new Set(this.errors.map((error) => error.code))];
  }

  /** The messages for each attribute or relationship at fault, as a form would show them. */
  get fields(): { [Name in FieldName]?: string[] } {
    const fields: Record<string, string[]> = Object.create(null);
    for (const { source, detail, title } of this.errors) {
      const name = /(?:\/data\/(?:attributes|relationships)|^\/meta)\/([^/]+)/.exec(source?.pointer ?? "")?.[1];
      if (name) fields[name] = [...(fields[name] ?? []), detail ?? title];
    }
    return { ...fields } as never;
  }
}
