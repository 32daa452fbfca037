import { CURSOR_PROFILE, invalidPage, type Page, type PageLinks, type PageRequest, type Paging } from "./paging.ts";

/** Numbered and offset pages differ only in how they spell an offset. */
async function offsetPage<Item>(
  request: PageRequest<Item>,
  offset: number,
  size: number,
  at: (offset: number) => NonNullable<PageLinks["first"]>,
): Promise<Page<Item>> {
  if (!Number.isFinite(size)) {
    const [items, count] = [Number.isFinite(offset) ? await request.find({ offset }) : [], await request.count()];
    return { items, links: {}, meta: count === undefined ? undefined : { count, totalPages: Math.min(1, count) } };
  }
  const [found, count] = [await request.find({ offset, limit: size + 1 }), await request.count()];
  const links: PageLinks = {
    first: at(0),
    prev: offset > 0 ? at(Math.max(0, offset - size)) : null,
    next: found.length > size ? at(offset + size) : null,
  };
  const items = found.slice(0, size);
  if (count === undefined) return { items, links };
  const totalPages = Math.ceil(count / size);
  links.last = at(Math.max(0, totalPages - 1) * size);
  return { items, links, meta: { count, totalPages } };
}

/** Only numbered pages can turn paging off. */
function boundedSize(request: PageRequest<unknown>, name: string): number {
  const size = request.size(name);
  return Number.isFinite(size) ? size : (request.integer(name, 1) ?? request.maxSize);
}

const numbered: Paging = {
  parameters: ["number", "size"],
  page(request) {
    const [number, size] = [request.integer("number", 1) ?? 1, request.size("size")];
    const at = (offset: number) => ({ number: offset / size + 1, size: request.params.size });
    return offsetPage(request, number === 1 ? 0 : (number - 1) * size, size, at);
  },
};

const offset: Paging = {
  parameters: ["offset", "limit", "size"],
  page(request) {
    const { limit, size } = request.params;
    if (limit !== undefined && size !== undefined)
      throw invalidPage("size", "page[size] and page[limit] say the same, so give only one.");
    const start = request.integer("offset", 0) ?? 0;
    return offsetPage(request, start, boundedSize(request, size === undefined ? "limit" : "size"), (at) => ({
      offset: at,
      limit,
      size,
    }));
  },
};

const cursor: Paging = {
  parameters: ["after", "before", "size"],
  keyset: true,
  profile: CURSOR_PROFILE,
  async page(request) {
    const { after, before } = request.params;
    const isRange = after !== undefined && before !== undefined;
    const fromEnd = after === undefined && before !== undefined;
    const size = request.params.size === undefined && isRange ? request.maxSize : boundedSize(request, "size");
    const found = await request.find({ after, before, limit: size + 1, fromEnd });
    const more = found.length > size;
    const items = fromEnd ? found.slice(-size) : found.slice(0, size);
    // An empty page has no item to turn at, so its neighbours start from the cursor on its other side, or an end.
    const turn = (side: "after" | "before", item: (typeof items)[number] | undefined) => ({
      [side]: item === undefined ? (request.params[side] ?? "") : request.cursor(item),
      size: request.params.size,
    });
    return {
      items,
      links: {
        first: { after: "", size: request.params.size },
        prev: (fromEnd ? more : after) ? turn("before", items[0]) : null,
        next: before || (more && !fromEnd) ? turn("after", items.at(-1)) : null,
        last: { before: "", size: request.params.size },
      },
      ...(isRange && more && { meta: { page: { rangeTruncated: true } } }),
    };
  },
};

export const builtInPagings: readonly (readonly [name: string, paging: Paging])[] = [
  ["number", numbered],
  ["offset", offset],
  ["cursor", cursor],
];
