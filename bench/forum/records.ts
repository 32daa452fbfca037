// One form for the answers of all contenders, in which they have to be equal.
import assert from "node:assert/strict";

interface Identifier {
  type: string;
  id: string;
}

interface Resource extends Identifier {
  attributes: object;
  relationships?: Record<string, { data?: Identifier | Identifier[] }>;
}

interface Document {
  data: Resource | Resource[];
  included?: Resource[];
}

/** A JSON:API document as an ORM gives it: rows with their foreign keys, and what is included inside its parent. */
function nest({ data, included = [] }: Document): object {
  const resources = new Map(included.map((resource) => [`${resource.type} ${resource.id}`, resource]));
  const find = ({ type, id }: Identifier) => resources.get(`${type} ${id}`);
  function rowOf({ id, attributes, relationships = {} }: Resource): object {
    const row: Record<string, unknown> = { id: Number(id), ...attributes };
    for (const [name, { data: linkage }] of Object.entries(relationships)) {
      if (Array.isArray(linkage))
        row[name] = linkage.map((each) => rowOf(find(each) ?? assert.fail(`${each.type} ${each.id} is not included.`)));
      else if (linkage) {
        row[`${name}Id`] = Number(linkage.id);
        const target = find(linkage);
        if (target) row[name] = rowOf(target);
      }
    }
    return row;
  }
  return Array.isArray(data) ? data.map(rowOf) : rowOf(data);
}

/** Every record of an answer, in order and with every value. Times are spelt in several ways, and become instants. */
export function records(answer: unknown): object {
  const rows = "jsonapi" in (answer as object) ? nest(answer as Document) : answer;
  return JSON.parse(JSON.stringify(rows), (name, value) => {
    assert(!Array.isArray(value) || value.length > 0, "A list is empty, so there is nothing to compare.");
    return name === "createdAt" ? new Date(value).toISOString() : value;
  });
}
