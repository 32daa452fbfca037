import type { TypedQuery } from "../query/typed-query.ts";
import { fromJson } from "../schema/shape.ts";
import { own, selected, type Types, typeIn } from "./encode.ts";

interface ResourceObject {
  type: string;
  id: string;
  attributes?: Record<string, unknown>;
  relationships?: Record<string, { data?: Data; meta?: { count?: number } }>;
}

type Data = ResourceObject | ResourceObject[] | null;

export interface Document {
  data?: Data;
  included?: ResourceObject[];
  meta?: Record<string, unknown>;
  links?: Record<string, string | null>;
}

/**
 * Joins a document into nested records. It follows the selection, not the document, so cycles end where the
 * selection does; and it converts values by the description, never by how they look.
 */
export function decode(types: Types, { data, included = [] }: Document = {}, query: TypedQuery): unknown {
  const objects = new Map([data ?? [], included].flat().map((object) => [`${object.type} ${object.id}`, object]));

  /** The decoder for one place in the selection. A record that several parents hold there is one object. */
  function decoder({ select }: TypedQuery): (data: Data | undefined) => unknown {
    const made = new Map<string, object>();
    const inner = new Map<string, ReturnType<typeof decoder>>();
    let choices: ReturnType<typeof selected> | undefined;
    const one = ({ type, id }: ResourceObject): object => {
      const known = made.get(id);
      if (known) return known;
      const { attributes, relationships } = objects.get(`${type} ${id}`) ?? {};
      const record: Record<string, unknown> = { type, id };
      choices ??= selected(types, type, select);
      for (const [name, choice] of choices) {
        const [value, relationship] = [attributes?.[name], relationships?.[name]];
        if (value !== undefined) record[name] = fromJson(own(typeIn(types, type).attributes, name)?.shape, value);
        if (choice.count)
          record._count = {
            ...(record._count as object),
            ...(relationship?.meta && { [name]: relationship.meta.count }),
          };
        if (relationship?.data === undefined || choice.count === "only") continue;
        if (!inner.has(name)) inner.set(name, decoder(choice));
        record[name] = inner.get(name)?.(relationship.data);
      }
      made.set(id, record);
      return record;
    };
    return (linked) => (Array.isArray(linked) ? linked.map(one) : linked && one(linked));
  }

  return decoder(query)(data);
}
