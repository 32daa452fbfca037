// What the plugins look for in a query or a document, which may be anything that a client has sent.

type Plain = Record<string, unknown>;

export const objectsIn = (value: unknown): Plain[] =>
  [value].flat().filter((each): each is Plain => typeof each === "object" && each !== null && !Array.isArray(each));

/** The resource objects of a request or a response, atomic ones too. */
export const recordsIn = (document: Plain | undefined): Plain[] =>
  [
    ...objectsIn(document),
    ...objectsIn(document?.["atomic:operations"]),
    ...objectsIn(document?.["atomic:results"]),
  ].flatMap(({ data, included }) => [...objectsIn(data), ...objectsIn(included)]);

/** Replaces each parameter with those that `change` gives for it, in the same order. */
export function changeQuery(
  query: URLSearchParams,
  change: (name: string, value: string) => (readonly [string, string])[],
): void {
  const given = [...query];
  for (const [name] of given) query.delete(name);
  for (const [name, value] of given.flatMap(([each, text]) => change(each, text))) query.append(name, value);
}
