import type { Awaitable, None } from "../schema/types.ts";
import { type ApiPlugin, definePlugin, type PluginApi } from "./plugins.ts";

export interface SoftDeleteOptions<Context> {
  /** A nullable, read-only date-time. Default `deletedAt`. */
  attribute?: string;
  /** Says who still sees deleted records. Default: nobody. */
  seeDeleted?: (context: Context) => Awaitable<boolean>;
}

/** A plugin that makes deleting a record set a date, and hides the records that have one, on every path. */
export function softDelete<T extends string, Context = None>(
  type: T,
  options: SoftDeleteOptions<Context> = {},
): ApiPlugin<Context, `rows:${T}`> {
  const { attribute = "deletedAt", seeDeleted } = options;
  const live = { [attribute]: null };
  const plugin = definePlugin((api: PluginApi) =>
    api
      .restrict(type as string, {
        read: seeDeleted ? async (context) => (await seeDeleted(context as Context)) === true || live : live,
        fields: { [attribute]: { write: false } },
      })
      .handle(type as string, "delete", async ({ id, previous, db }) => {
        // The right to delete has been checked, and need not include the right to update.
        if (previous[attribute] === null)
          await db.$bypassPolicies()[type]?.update(id, { [attribute]: new Date() }, { select: {} });
      }),
  );
  return { apply: plugin.apply };
}
