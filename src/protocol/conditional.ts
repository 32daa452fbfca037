import type { Loaded, Selection } from "../query/selection.ts";
import { quickHash } from "../runtime/index.ts";
import type { Attribute, Resource } from "../schema/graph.ts";
import { jsonOf } from "../schema/shape.ts";

// An entity tag is `VERSION-HASH_STAMP` for one versioned record, and otherwise `HASH` or `HASH_STAMP`. The hash is of
// the whole document, for caches. The version and the stamp are what a write compares, so that the tag of any view of
// a record will do. Tags without a stamp stay valid, and so does the version alone.

/** What a tag in a request says. */
export interface Tag {
  readonly version?: string;
  readonly hash?: string;
  readonly stamp?: string;
}

export type Tags = readonly Tag[] | "*";

/** What `If-Match` and `If-None-Match` demand of a write. */
export interface Conditions {
  readonly match?: Tags;
  readonly noneMatch?: Tags;
}

export const hashOf = (content: Uint8Array | string): string => quickHash(content).toString(36);

export function entityTag(hash: string, version: unknown, stamp?: string): string {
  const rest = stamp ? `${hash}_${stamp}` : hash;
  // A weak tag never satisfies If-Match, which is right for a record that has no version to compare.
  return version === undefined ? `W/"${rest}"` : `"${version}-${rest}"`;
}

const idHash = ({ type }: Resource, id: string): string => hashOf(`${type} ${id}`).slice(-6);

export const isStampOfId = (stamp: string, resource: Resource, id: string): boolean =>
  stamp.split("_")[1] === idHash(resource, id);

/**
 * Tells a record from another that has the same version, and perhaps the same id: `MASK_ID_VALUES`. These are hashes
 * of its id and of the attributes that the view shows, so they give nothing away. The mask has a bit for each of those.
 */
export function stampOf({ resource, fields }: Pick<Selection, "resource" | "fields">, { row }: Loaded): string {
  const values: unknown[] = [];
  let mask = 0n;
  for (const [at, field] of resource.columns.entries()) {
    if (field.kind !== "attribute" || field.version || row[field.name] === undefined || !fields.includes(field))
      continue;
    mask |= 1n << BigInt(at);
    values.push(row[field.name]);
  }
  return `${mask.toString(16)}_${idHash(resource, row.id)}_${hashOf(jsonOf(values))}`;
}

/** The attributes that a stamp claims to cover. A caller can make one up, so it never reaches a write-only one. */
export function stampedFields({ columns }: Resource, stamp: string): Attribute[] {
  const mask = BigInt(`0x${/^[\da-f]+/.exec(stamp)?.[0] ?? 0}`);
  return columns.filter(
    (field, at): field is Attribute => field.kind === "attribute" && !field.writeOnly && (mask >> BigInt(at)) % 2n > 0n,
  );
}

/** A proxy that compresses a response may have marked its tag as weak. */
const tagsIn = (header: string): string[] => header.split(",").map((tag) => tag.trim().replace(/^W\//, ""));

/** Whether the client has this document already. */
export function isFresh(ifNoneMatch: string | null, tag: string): boolean {
  if (ifNoneMatch === null) return false;
  const strong = tag.replace(/^W\//, "");
  const fresh = ["*", strong, strong.replace(/_.*/, '"')];
  return tagsIn(ifNoneMatch).some((each) => fresh.includes(each));
}

function readTag(text: string): Tag {
  const inner = text.replace(/^"|"$/g, "");
  if (/^\d+$/.test(inner)) return { version: inner };
  // What follows the stamp was added by a proxy, such as `-gzip`.
  const [, version, hash, stamp] = /^(?:(\d+)-)?([^\W_]+)(?:_(\w+))?[\w-]*$/.exec(inner) ?? [];
  return { version, hash, stamp };
}

function readTags(header: string | null): Tags | undefined {
  if (header === null) return undefined;
  const tags = tagsIn(header);
  return tags.includes("*") ? "*" : tags.map(readTag);
}

export const readConditions = (ifMatch: string | null, ifNoneMatch: string | null = null): Conditions | undefined =>
  ifMatch === null && ifNoneMatch === null ? undefined : { match: readTags(ifMatch), noneMatch: readTags(ifNoneMatch) };

export const conditionsIn = (headers: Headers): Conditions | undefined =>
  readConditions(headers.get("if-match"), headers.get("if-none-match"));
