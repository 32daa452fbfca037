// An entity tag is a hash of the document. That of a versioned record starts with its version, which is all that
// If-Match compares: so the tag of any view of a record will do, and so will the version alone.

export function entityTag(document: Uint8Array, version: unknown): string {
  const hash = Bun.hash.wyhash(document).toString(36);
  // A weak tag never satisfies If-Match, which is right for a record that has no version to compare.
  return version === undefined ? `W/"${hash}"` : `"${version}-${hash}"`;
}

const tagsIn = (header: string): string[] => header.split(",").map((tag) => tag.trim().replace(/^W\//, ""));

/** Whether the client has this document already. */
export const isFresh = (ifNoneMatch: string | null, tag: string): boolean =>
  ifNoneMatch !== null && tagsIn(ifNoneMatch).some((each) => each === "*" || each === tag.replace(/^W\//, ""));

/** The versions that an `If-Match` names. A proxy that compresses a response may have marked its tag as weak. */
export function readIfMatch(header: string | null): readonly string[] | "*" | undefined {
  if (header === null) return undefined;
  return header.trim() === "*" ? "*" : tagsIn(header).flatMap((tag) => /^"?(\d+)(-[\w-]+)?"?$/.exec(tag)?.[1] ?? []);
}
