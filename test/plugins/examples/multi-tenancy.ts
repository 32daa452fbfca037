import { definePlugin, type PluginApi } from "elysia-jsonapi";

/** Keeps each tenant to its own records of a type, which needs a read-only string attribute `tenant`. */
export const perTenant = <Type extends string>(type: Type) =>
  definePlugin((api: PluginApi<{ tenant?: string }>) => {
    const own = ({ tenant }: { tenant?: string }) => tenant !== undefined && { tenant };
    return api.restrict(type, { read: own, write: own }).default(type, "tenant", ({ tenant }) => tenant);
  });
