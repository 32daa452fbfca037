import { resource, type Schema, schema, t } from "elysia-jsonapi";

export const RESOURCES = 200;

const typeAt = (at: number): string => `item${(at + RESOURCES) % RESOURCES}`;

/** A ring of resources, each with six attributes and two relationships. */
export function wideSchema(): Schema {
  const resources = Array.from({ length: RESOURCES }, (_, at) =>
    resource(typeAt(at), { path: typeAt(at) })
      .attr("name", t.String({ minLength: 1, maxLength: 200 }), { index: true })
      .attr("note", t.Nullable(t.String()))
      .attr("rank", t.Integer({ minimum: 0 }))
      .attr("active", t.Boolean(), { default: true })
      .attr("price", t.Decimal({ precision: 10, scale: 2 }))
      .attr("seenAt", t.DateTime())
      .belongsTo("parent", typeAt(at - 1), { optional: true })
      .hasMany("children", typeAt(at + 1)),
  );
  // The names are made at run time, so only `schema()` itself can check the graph.
  return (schema as (...resources: unknown[]) => Schema)(...resources);
}
