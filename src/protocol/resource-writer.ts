import type { Loaded, Selection } from "../query/selection.ts";
import { type Field, isRelationship, type Relationship, type Resource } from "../schema/graph.ts";
import { toJson } from "../schema/shape.ts";
import type { Links } from "./links.ts";

// Resource objects are written as text, which is several times faster than building objects and serialising those.
// Types, field names and paths are checked at start-up to need no escaping; ids and values go through JSON.stringify.

export type Primary = Loaded | readonly Loaded[] | null;

/** Joins without copying. */
function jsonList(texts: readonly string[]): string {
  let list = "";
  for (const text of texts) list += list ? `,${text}` : text;
  return `[${list}]`;
}

/** Makes one piece of text of several. Each piece of a document costs time again when the document is sent. */
const fused = (...pieces: string[]): string => pieces.join("");

const opening = ({ type }: Resource): string => fused('{"type":"', type, '","id":"');

const isPlainId = ({ id }: Resource): boolean => id.value.kind === "integerId";

const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);

const cursorMeta = (cursor: string): string => `,"meta":{"page":{"cursor":"${cursor}"}}`;

function linkageWriter(resource: Resource): (primary: Primary) => string {
  const [start, plain] = [opening(resource), isPlainId(resource)];
  const one = ({ row, cursor }: Loaded): string =>
    start + (plain ? row.id : escaped(row.id)) + (cursor ? `"${cursorMeta(cursor)}}` : '"}');
  return (primary) =>
    primary === null ? "null" : Array.isArray(primary) ? jsonList(primary.map(one)) : one(primary as Loaded);
}

export const writeLinkage = (resource: Resource, primary: Primary): string => linkageWriter(resource)(primary);

/** Writes one relationship object with its name, or nothing if it would be empty. `url` is the record's id in a URL. */
type RelationshipWriter = (item: Loaded, url: string, isFirst: boolean) => string;

function relationshipWriter(link: Relationship, base: string | undefined): RelationshipWriter {
  const { name, target } = link;
  const links = base === undefined ? "" : fused('"links":{"self":"', base);
  const [first, later] = [fused(',"relationships":{"', name, '":{', links), fused(',"', name, '":{', links)];
  const between = fused("/relationships/", name, '","related":"', base ?? "");
  const [linksEnd, comma] = base === undefined ? ["", ""] : [fused("/", name, '"}'), ","];
  const [closing, dataStart] = [fused(linksEnd, "}"), fused(linksEnd, comma, '"data":')];
  const [keyStart, plain, linkage] = [fused(dataStart, opening(target)), isPlainId(target), linkageWriter(target)];
  const hasKey = link.kind === "belongsTo";
  return ({ row, related, counts, hidden }, url, isFirst) => {
    if (hidden?.includes(link)) return "";
    const [loaded, key, count] = [related?.[name], hasKey ? row[name] : undefined, counts?.[name]];
    const start = base === undefined ? (isFirst ? first : later) : (isFirst ? first : later) + url + between + url;
    if (loaded === undefined && typeof key === "string") return `${start}${keyStart}${plain ? key : escaped(key)}"}}`;
    const data = loaded !== undefined ? linkage(loaded) : key === null ? "null" : undefined;
    if (count !== undefined)
      return `${start}${data ? `${dataStart}${data},` : linksEnd + comma}"meta":{"count":${count}}}`;
    return data ? `${start}${dataStart}${data}}` : base === undefined ? "" : start + closing;
  };
}

/** `base` is the URL of the resource's collection with a final slash, if there are to be links. */
function resourceWriter(
  resource: Resource,
  fields: readonly Field[],
  base: string | undefined,
): (item: Loaded) => string {
  const attributes = fields.flatMap((field) => {
    if (isRelationship(field)) return [];
    const { name, value } = field;
    return [
      { name, shape: value.shape, first: fused('","attributes":{"', name, '":'), later: fused(',"', name, '":') },
    ];
  });
  const relationships = fields.filter(isRelationship).map((link) => relationshipWriter(link, base));
  const [start, plain, self] = [opening(resource), isPlainId(resource), fused(',"links":{"self":"', base ?? "")];
  return (item) => {
    const { row, cursor } = item;
    const url = plain ? row.id : encodeURIComponent(row.id);
    let text = start + (plain ? row.id : escaped(row.id));
    let isFirst = true;
    for (const { name, shape, first, later } of attributes) {
      const value = row[name];
      if (value === undefined) continue;
      text = text + (isFirst ? first : later) + JSON.stringify(shape ? toJson(shape, value) : value);
      isFirst = false;
    }
    text += isFirst ? '"' : "}";
    isFirst = true;
    for (const write of relationships) {
      const member = write(item, url, isFirst);
      text += member;
      isFirst &&= member === "";
    }
    if (!isFirst) text += "}";
    if (cursor) text += cursorMeta(cursor);
    return base === undefined ? `${text}}` : `${text}${self}${url}"}}`;
  };
}

/** The latest writer for each fieldset. The links differ only where an API is mounted in several places. */
const writers = new WeakMap<readonly Field[], { collection?: string; write: (item: Loaded) => string }>();

/** The function that writes the resource objects of a selection. */
export function writerFor({ resource, fields }: Selection, links: Links): (item: Loaded) => string {
  const collection = links.onResources ? links.resource(resource, "") : undefined;
  const known = writers.get(fields);
  if (known && known.collection === collection) return known.write;
  const write = resourceWriter(resource, fields, collection && escaped(collection));
  writers.set(fields, { collection, write });
  return write;
}
