import { idempotencyKeys, resource, schema, t } from "elysia-jsonapi";

/** One schema for all of these tests: counters and entries take the load, and the rest has owners to race for. */
export const office = schema(
  resource("counter")
    .attr("value", t.Integer(), { default: 0 })
    .attr("version", t.Integer(), { version: true })
    .hasMany("entries", "entry"),
  resource("entry")
    .attr("label", t.String({ maxLength: 100 }), { index: true })
    .attr("amount", t.Integer(), { default: 0 })
    .belongsTo("counter", "counter", { optional: true }),
  resource("team").attr("name", t.String()).hasMany("memberships", "membership").hasMany("papers", "paper"),
  resource("membership").attr("user", t.String()).belongsTo("team", "team"),
  resource("paper")
    .attr("title", t.String())
    .attr("owner", t.String())
    .belongsTo("team", "team", { optional: true })
    .manyToMany("readers", "reader"),
  resource("reader").attr("name", t.String()).manyToMany("papers", "paper"),
  idempotencyKeys,
);

export const adding = (type: string, attributes: object, relationships?: object) => ({
  data: { type, attributes, relationships },
});

export const changing = (type: string, id: string | number, attributes: object) => ({
  data: { type, id: String(id), attributes },
});

export const atomic = (operations: object[]) => ({ "atomic:operations": operations });
