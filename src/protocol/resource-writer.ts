import type { Loaded, Selection } from "../query/selection.ts";
import { type Field, isLinking, type Linking, publicField, type Relationship, type Resource } from "../schema/graph.ts";
import { toJson } from "../schema/shape.ts";
import { groupToJson, kindsOf } from "./aggregate-parameters.ts";
import type { Links } from "./links.ts";
import { END, escapeText, type Output, piece, QUOTE, type Writer } from "./output.ts";

// Resource objects are written as bytes, which is several times faster than building objects and serialising those.
// Types, field names and paths are checked at start-up to need no escaping; ids and values are escaped.

export type Primary = Loaded | readonly Loaded[] | null;

const [CURSOR, END_TEXT_AND_TWO] = [piece(',"meta":{"page":{"cursor":"'), piece('"}}')];

const opening = ({ type }: Resource): string => `{"type":"${type}","id":"`;

function writeCursor(out: Output, cursor: string): void {
  out.piece(CURSOR);
  out.escaped(cursor);
  out.piece(END_TEXT_AND_TWO);
}

/** Writes a list of records, or one, or none. */
export function writePrimary<Item>(out: Output, primary: Item | readonly Item[] | null, write: Writer<Item>): void {
  if (primary === null) out.value(null);
  else if (Array.isArray(primary)) out.list(primary, write);
  else write(out, primary as Item);
}

export function identifierWriter(resource: Resource): Writer<Loaded> {
  const start = piece(opening(resource));
  return (out, { row, cursor }) => {
    out.piece(start);
    out.escaped(row.id);
    out.character(QUOTE);
    if (cursor) writeCursor(out, cursor);
    out.character(END);
  };
}

/** Writes a relationship object with its name, unless it would be empty. `url` is the record's id in a URL. */
type RelationshipWriter = (out: Output, item: Loaded, url: string, isFirst: boolean) => boolean;

function relationshipWriter(link: Linking, base: string | undefined): RelationshipWriter {
  if (link.kind !== "polymorphic") return branchWriter(link, base);
  const { branches } = link;
  const writers = branches.map((branch) => branchWriter(branch, base));
  return (out, item, url, isFirst) => {
    const { row, related, hidden } = item;
    // If none is set, any of them says so.
    const at = branches.findIndex(({ name }) => (related?.[name] === undefined ? row[name] : related[name]));
    return !hidden?.includes(link) && (writers[Math.max(at, 0)] as RelationshipWriter)(out, item, url, isFirst);
  };
}

function metaOf(
  count: number | undefined,
  measured: NonNullable<Loaded["aggregates"]>[string] | undefined,
): object | undefined {
  if (!measured) return count === undefined ? undefined : { count };
  return { count, aggregate: groupToJson(measured.outputs, measured.values), kinds: kindsOf(measured.outputs) };
}

function branchWriter(link: Relationship, base: string | undefined): RelationshipWriter {
  const { name: own, target } = link;
  const { name } = publicField(link);
  const [links, linksEnd, comma] = base === undefined ? ["", "", ""] : [`"links":{"self":"${base}`, `/${name}"}`, ","];
  const [first, later] = [piece(`,"relationships":{"${name}":{${links}`), piece(`,"${name}":{${links}`)];
  const between = base === undefined ? undefined : piece(`/relationships/${name}","related":"${base}`);
  const [closing, dataStart] = [piece(`${linksEnd}}`), piece(`${linksEnd}${comma}"data":`)];
  const [keyStart, identifier] = [piece(`${linksEnd}${comma}"data":${opening(target)}`), identifierWriter(target)];
  const hasKey = link.kind === "belongsTo";
  return (out, { row, related, counts, aggregates, hidden }, url, isFirst) => {
    if (hidden?.includes(link)) return false;
    const loaded = related?.[own];
    const key = !hasKey ? undefined : loaded ? (loaded as Loaded).row.id : loaded === null ? null : row[own];
    const meta = (counts || aggregates) && metaOf(counts?.[own], aggregates?.[own]);
    const hasData = loaded !== undefined || key !== undefined;
    if (!between && !hasData && !meta) return false;
    out.piece(isFirst ? first : later);
    if (between) {
      out.escaped(url);
      out.piece(between);
      out.escaped(url);
    }
    if (typeof key === "string") {
      out.piece(keyStart);
      out.escaped(key);
      out.piece(END_TEXT_AND_TWO);
      return true;
    }
    if (hasData) {
      out.piece(dataStart);
      writePrimary(out, loaded ?? null, identifier);
    }
    if (meta) {
      out.verbatim(`${hasData ? "," : linksEnd + comma}"meta":`);
      out.value(meta);
      out.character(END);
    } else if (hasData) out.character(END);
    else out.piece(closing);
    return true;
  };
}

/** `base` is the URL of the resource's collection with a final slash, if there are to be links. */
function resourceWriter(resource: Resource, fields: readonly Field[], base: string | undefined): Writer<Loaded> {
  const attributes = fields.flatMap((field) => {
    if (isLinking(field)) return [];
    const { name, value } = field;
    return [{ name, shape: value.shape, first: piece(`","attributes":{"${name}":`), later: piece(`,"${name}":`) }];
  });
  const relationships = fields.filter(isLinking).map((link) => relationshipWriter(link, base));
  const [start, isPlain] = [piece(opening(resource)), resource.id.value.kind === "integerId"];
  const self = base === undefined ? undefined : piece(`,"links":{"self":"${base}`);
  return (out, item) => {
    const { row, cursor } = item;
    const url = isPlain ? row.id : encodeURIComponent(row.id);
    out.piece(start);
    out.escaped(row.id);
    let isFirst = true;
    for (const { name, shape, first, later } of attributes) {
      const value = row[name];
      if (value === undefined) continue;
      out.piece(isFirst ? first : later);
      if (!shape) out.value(value);
      else if (!(shape === "dateTime" && value instanceof Date && out.instant(value))) out.value(toJson(shape, value));
      isFirst = false;
    }
    out.character(isFirst ? QUOTE : END);
    isFirst = true;
    for (const write of relationships) if (write(out, item, url, isFirst)) isFirst = false;
    if (!isFirst) out.character(END);
    if (cursor) writeCursor(out, cursor);
    if (self) {
      out.piece(self);
      out.escaped(url);
      out.piece(END_TEXT_AND_TWO);
    } else out.character(END);
  };
}

/** The latest writer for each fieldset. The links differ only where an API is mounted in several places. */
const writers = new WeakMap<readonly Field[], { collection?: string; write: Writer<Loaded> }>();

/** The function that writes the resource objects of a selection. */
export function writerFor({ resource, fields }: Selection, links: Links): Writer<Loaded> {
  const collection = links.onResources ? links.resource(resource, "") : undefined;
  const known = writers.get(fields);
  if (known && known.collection === collection) return known.write;
  const write = resourceWriter(resource, fields, collection && escapeText(collection));
  writers.set(fields, { collection, write });
  return write;
}
