// Random requests that an anonymous caller of the playground can make, and variations of them.
import { shop } from "../../playground/resources.ts";
import type { Call } from "../workloads.ts";

/** A request in parts, each of which a variation may draw anew. */
export interface Candidate {
  readonly kind: "list" | "related" | "update" | "atomic" | "relink" | "aggregate" | "csv";
  readonly type: string;
  readonly includes: readonly string[];
  readonly counts: readonly string[];
  readonly shapes: readonly string[];
  readonly filter: string;
  readonly sort: string;
  readonly page: string;
  /** The parameters of an aggregate, of measures in includes, and of a search. */
  readonly questions: readonly string[];
  readonly operations: number;
  readonly playlists: number;
}

const OPEN = ["artist", "album", "track", "genre", "mediaType", "playlist"];

/** Bun refuses a longer request line before the API sees it, so a longer read goes as a QUERY. */
const LONGEST_URL = 16_000;

const linksOf = (type: string) =>
  (shop.resources.get(type)?.relationships ?? []).filter((link) => link.declared && OPEN.includes(link.target.type));

type Link = ReturnType<typeof linksOf>[number];

const pathOf = (links: readonly Link[]): string => links.map((link) => link.name).join(".");
const textOf = (type: string): string => (type === "album" ? "title" : "name");
const rootOf = ({ kind, type }: Pick<Candidate, "kind" | "type">): string =>
  kind === "list" ? type : ["related", "aggregate", "csv"].includes(kind) ? "track" : "playlist";

/** Draws candidates from a seed, and leans towards the limits. */
export class Generator {
  constructor(private state: number) {}

  /** A whole number below `bound`, from a linear congruential generator's high bits. */
  below(bound: number): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * bound);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)] as T;
  }

  fresh(): Candidate {
    const kind = this.pick([
      "list",
      "list",
      "list",
      "related",
      "update",
      "atomic",
      "atomic",
      "relink",
      "aggregate",
      "aggregate",
      "csv",
    ] as const);
    return this.drawn(kind, this.pick(OPEN));
  }

  vary(parent: Candidate): Candidate {
    const other = this.drawn(parent.kind, parent.type);
    const root = rootOf(parent);
    const more = [...new Set([...parent.includes, pathOf(this.walk(root, 5))])];
    return this.pick<Candidate>([
      { ...parent, includes: more },
      { ...parent, includes: more, page: other.page },
      { ...parent, shapes: this.shapes(root, parent.includes) },
      { ...parent, counts: this.counts(root, parent.includes) },
      { ...parent, filter: other.filter },
      { ...parent, sort: other.sort },
      { ...parent, questions: this.questions(parent.kind, root, parent.includes) },
      { ...parent, operations: other.operations },
      { ...parent, operations: Math.min(1000, parent.operations * 2) },
    ]);
  }

  private drawn(kind: Candidate["kind"], type: string): Candidate {
    const root = rootOf({ kind, type });
    const paths = this.times(this.pick([0, 1, 1, 3, 9]), () => pathOf(this.walk(root, this.pick([1, 3, 5]))));
    const includes = [...new Set(paths)];
    return {
      kind,
      type,
      includes,
      counts: this.counts(root, includes),
      shapes: this.shapes(root, includes),
      filter: this.below(2) ? `filter=${this.filter(root)}` : "",
      sort: this.below(2) ? `sort=${this.sort(root)}` : "",
      page: `page[size]=${this.pick([30, 1000, 1000])}${this.pick(["", "&page[after]=", "&page[before]="])}`,
      questions: this.questions(kind, root, includes),
      operations: this.pick([2, 5, 20, 60, 250, 1000]),
      playlists: this.pick([1, 10, 50]),
    };
  }

  private questions(kind: Candidate["kind"], root: string, includes: readonly string[]): string[] {
    const paths = ["name", "composer", "id", "album.title", "album.artist.name", "genre.name", "unitPrice"];
    const measure = (): string =>
      this.pick([`countDistinct(${this.pick(paths)})`, "avg(unitPrice)", "max(album.artist.name)"]);
    if (kind === "aggregate")
      return [
        ...this.times(this.pick([0, 1, 6]), () => this.pick(paths)).map((path, at) => `groupBy[g${at}]=${path}`),
        ...this.times(this.pick([1, 14]), measure).map((term, at) => `groupMeasure[m${at}]=${term}`),
      ];
    const own = linksOf(root).map((link) => [link.name, link] as const);
    const [path] =
      this.pick([...own, ...this.edges(root, includes)].filter(([, link]) => link.many && link.target.aggregate)) ?? [];
    const words = this.times(this.pick([1, 32]), () =>
      this.pick(["the", "of", "live", `-x${this.below(999)}`, `w${this.below(999)}`]),
    );
    return [
      ...(path && kind !== "csv" && this.below(2)
        ? this.times(20, measure).map((term, at) => `withAggregate[${path}][m${at}]=${term}`)
        : []),
      ...(root === "album" && this.below(2) ? [`searchText=${words.join("+")}`] : []),
    ];
  }

  private times<T>(count: number, make: () => T): T[] {
    return Array.from({ length: count }, make);
  }

  private walk(type: string, steps: number, allowed: (link: Link) => boolean = () => true): Link[] {
    const link = steps > 0 ? this.pick(linksOf(type).filter(allowed)) : undefined;
    return link ? [link, ...this.walk(link.target.type, steps - 1, allowed)] : [];
  }

  private edges(root: string, includes: readonly string[]): Map<string, Link> {
    const edges = new Map<string, Link>();
    for (const names of includes.map((path) => path.split("."))) {
      const links: Link[] = [];
      for (const name of names) {
        links.push(linksOf(links.at(-1)?.target.type ?? root).find((link) => link.name === name) as Link);
        edges.set(pathOf(links), links.at(-1) as Link);
      }
    }
    return edges;
  }

  private counts(root: string, includes: readonly string[]): string[] {
    const own = linksOf(root).map((link) => [link.name, link] as const);
    const countable = [...own, ...this.edges(root, includes)].filter(([, link]) => link.many);
    return this.below(3) ? [] : [...new Set(countable.map(([path]) => path))];
  }

  /** Every path to one relationship has to have the same shape. */
  private shapes(root: string, includes: readonly string[]): string[] {
    const byLink = Map.groupBy(this.edges(root, includes), ([, link]) => link);
    return [...byLink].flatMap(([{ many, target }, paths]) => {
      if (!many || this.below(3) === 0) return [];
      const [filter, sort] = [this.filter(target.type, byLink.size * paths.length), this.sort(target.type)];
      const chosen = [
        ["includeFilter", filter],
        ["includeSort", sort],
        ["includeLimit", this.pick(["1", "100000"])],
      ].filter(() => this.below(2));
      return paths.flatMap(([path]) => chosen.map(([family, value]) => `${family}[${path}]=${value}`));
    });
  }

  private sort(type: string): string {
    const key = (): string => {
      const links = this.walk(type, this.below(4), (link) => !link.many);
      const last = links.at(-1)?.target.type ?? type;
      const counted = this.pick(linksOf(last).filter((link) => link.many));
      const end = counted && this.below(4) ? `${counted.name}.count` : textOf(last);
      return this.pick(["", "-"]) + [...links.map((link) => link.name), end].join(".");
    };
    return (this.below(3) ? this.times(10, key) : new Array(10).fill(key())).join();
  }

  /** Conditions that all have to be tried on every row: an `or` of what is rare, or an `and` of what is common. */
  private filter(type: string, shares = 1): string {
    const [steps, isRare] = [this.pick([0, 1, 1, 2, 3, 6, 13]), this.below(2) === 1];
    const count = Math.max(1, Math.floor(this.pick([20, 195, 195]) / shares / (steps + 1)));
    const conditions = this.times(count, () => {
      const links = this.walk(type, steps);
      const name = [...links.map((link) => link.name), textOf(links.at(-1)?.target.type ?? type)].join(".");
      const val = `%${this.times(this.pick([1, 4]), () => this.pick([..."aeinot_"])).join("%")}%q${this.below(99)}%`;
      return { name, op: isRare ? "ilike" : "notilike", val };
    });
    return JSON.stringify({ [isRare ? "or" : "and"]: conditions }).replaceAll("%", "%25");
  }
}

const tracks = (count: number) => Array.from({ length: count }, (_, at) => ({ type: "track", id: String(1 + at) }));

/** Fills new playlists and empties them again, with as many links as a body can hold, and removes them. */
function relinks({ operations, playlists }: Candidate): object[] {
  const identities = Array.from({ length: playlists }, (_, at) => ({ type: "playlist", lid: String(at) }));
  const length = Math.min(operations, 1000 - 2 * playlists);
  const full = tracks(Math.min(3503, Math.floor(330_000 / length)));
  return [
    ...identities.map((identity) => ({ op: "add", data: { ...identity, attributes: { name: "New" } } })),
    ...Array.from({ length }, (_, at) => ({
      op: "update",
      data: { ...identities[(at >> 1) % playlists], relationships: { tracks: { data: at % 2 ? [] : full } } },
    })),
    ...identities.map((ref) => ({ op: "remove", ref })),
  ];
}

function bodyOf(candidate: Candidate): object {
  const { kind, operations } = candidate;
  const data = { type: "playlist", id: "1" };
  if (kind === "update") return { data };
  return {
    "atomic:operations": kind === "relink" ? relinks(candidate) : new Array(operations).fill({ op: "update", data }),
  };
}

/** The request for a candidate, unless its URL is too long to arrive. */
export function callOf(candidate: Candidate): Call | undefined {
  const { kind, type, includes, counts, shapes, filter, sort, page, questions } = candidate;
  const isRead = ["list", "related", "aggregate", "csv"].includes(kind);
  const selecting = [
    includes.length > 0 && `include=${includes}`,
    counts.length > 0 && `withCount=${counts}`,
    ...shapes,
    ...questions,
  ];
  const parameters = { aggregate: [filter, ...questions], csv: [filter, sort] }[kind as string] ?? [
    ...selecting,
    ...(isRead ? [filter, sort, page] : []),
  ];
  const base = {
    list: `/${shop.resources.get(type)?.path}`,
    related: "/playlists/1/tracks",
    aggregate: "/tracks",
    csv: "/tracks",
    update: "/playlists/1",
    atomic: "/operations",
    relink: "/operations",
  }[kind];
  const path = `${base}?${parameters.filter(Boolean).join("&")}`;
  const accept = kind === "csv" ? "text/csv" : "*/*";
  const { href, search } = new URL(path, "http://localhost");
  if (href.length <= LONGEST_URL && isRead) return { path, headers: { accept } };
  if (isRead)
    return {
      path: base,
      method: "QUERY",
      headers: { accept, "content-type": "application/x-www-form-urlencoded" },
      body: search.slice(1),
    };
  if (href.length > LONGEST_URL) return undefined;
  const headers = { "content-type": "application/vnd.api+json" };
  return { path, method: kind === "update" ? "PATCH" : "POST", headers, body: bodyOf(candidate) };
}
