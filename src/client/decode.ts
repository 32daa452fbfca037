import { loadsRecords } from "../query/aggregate-text.ts";
import type { TypedQuery } from "../query/typed-query.ts";
import { fromJson, type Shape } from "../schema/shape.ts";
import { type Fields, queryFor, selected, type Types, typeIn } from "./encode.ts";

interface ResourceObject {
  type: string;
  id: string;
  attributes?: Fields;
  relationships?: Record<string, { data?: Data; meta?: { count?: number; aggregate?: Fields; kinds?: Shape } }>;
}

type Data = ResourceObject | ResourceObject[] | null;

export interface Document {
  data?: Data;
  included?: ResourceObject[];
  meta?: Fields;
  links?: Record<string, string | null>;
  "atomic:results"?: Document[];
}

/**
 * Joins a document into nested records. It follows the selection, not the document, so cycles end where the
 * selection does; and it converts values by the description, never by how they look.
 */
export function decode(types: Types, { data, included = [] }: Document, query: TypedQuery): unknown {
  const objects = new Map([data ?? [], included].flat().map((object) => [`${object.type} ${object.id}`, object]));
  /** A record that several parents hold at one place in the selection is one object. */
  const made = new Map<string, Fields>();

  function join(linked: Data | undefined, query: TypedQuery, path: string): unknown {
    if (Array.isArray(linked)) return linked.map((each) => join(each, query, path));
    if (!linked) return linked;
    const { type, id } = linked;
    const own = `${path}:${type}`;
    const place = `${own} ${id}`;
    if (made.has(place)) return made.get(place);
    const { attributes, relationships } = objects.get(`${type} ${id}`) ?? {};
    const record: Fields = { type, id };
    for (const [name, choice] of selected(types, type, queryFor(type, query))) {
      const { data, meta } = relationships?.[name] ?? {};
      const attribute = typeIn(types, type).attributes[name];
      const value = attribute ? fromJson(attribute.shape, attributes?.[name]) : join(data, choice, `${own}.${name}`);
      if (value !== undefined && loadsRecords(choice)) record[name] = value;
      if (choice.count) record._count = { ...(record._count as object), ...(meta && { [name]: meta.count }) };
      if (choice.aggregate)
        record._aggregate = {
          ...(record._aggregate as object),
          ...(meta && { [name]: fromJson(meta.kinds, meta.aggregate) }),
        };
    }
    made.set(place, record);
    return record;
  }

  return join(data, query, "");
}
