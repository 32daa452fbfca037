import { definePlugin, type PluginApi, resource, t } from "elysia-jsonapi";

/** Add it to the schema. Clients can only read it. */
export const auditEntry = resource("auditEntry", { operations: ["list", "get"] })
  .attr("actor", t.Nullable(t.String()))
  .attr("operation", t.Enum(["create", "update", "delete", "link"]))
  .attr("recordType", t.String())
  .attr("recordId", t.String())
  .attr("changed", t.Array(t.String()))
  .attr("at", t.DateTime(), { timestamp: "created" });

/** Records who changed which fields of a type, in the transaction of the change. It keeps no values. */
export const auditLog = (type: string) =>
  definePlugin((api: PluginApi<{ userId?: string }>) => {
    const entry = (actor: string | undefined, operation: string, recordId: string, changed: string[] = []) => ({
      actor: actor ?? null,
      operation,
      recordType: type,
      recordId,
      changed,
    });
    return api
      .after(type, "create", ({ id, context, db }) =>
        db.$bypassPolicies().auditEntry?.create(entry(context.userId, "create", id)),
      )
      .after(type, "update", async ({ id, record, previous, context, db }) => {
        const changed = Object.keys(record).filter((name) => !Bun.deepEquals(record[name], previous[name]));
        if (changed.length > 0)
          await db.$bypassPolicies().auditEntry?.create(entry(context.userId, "update", id, changed));
      })
      .after(type, "link", ({ id, relationship, context, db }) =>
        db.$bypassPolicies().auditEntry?.create(entry(context.userId, "link", id, [relationship])),
      )
      .after(type, "delete", ({ id, context, db }) =>
        db.$bypassPolicies().auditEntry?.create(entry(context.userId, "delete", id)),
      );
  });
