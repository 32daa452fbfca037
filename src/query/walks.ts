// Free of imports: the client uses this module too.

interface ListResult {
  data: unknown[];
  links: { next?: string | null };
}

/** `pages` and `all`, which follow a list's `next` links for `for await`. */
export function walks<Query extends { page?: unknown }>(
  list: (query?: Query) => Promise<ListResult>,
): Record<"pages" | "all", (query?: Query) => AsyncGenerator<unknown>> {
  async function* pages(query?: Query): AsyncGenerator<ListResult> {
    for (let result = await list(query); ; result = await list({ ...query, page: result.links.next } as Query)) {
      yield result;
      if (!result.links.next) return;
    }
  }
  return {
    pages,
    async *all(query) {
      for await (const { data } of pages(query)) yield* data;
    },
  };
}
