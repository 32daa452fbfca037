import { append } from "../../engine/context/runtime.ts";
import type { Session } from "../../engine/context/session.ts";
import { sessionBehind } from "../../engine/context/user-code.ts";
import { updateRows } from "../../engine/write/values.ts";
import type { AnyRecord } from "../../query/records.ts";
import { demand } from "../../schema/schema-error.ts";
import type { Awaitable, None } from "../../schema/types.ts";
import { type Configurable, configure } from "./jsonapi.ts";
import type { ApiPlugin } from "./plugins.ts";
import type { Setup } from "./setup.ts";
import { fieldOf, steps } from "./steps.ts";

export interface SoftDeleteOptions<Context> {
  /** A nullable, read-only date-time. Default `deletedAt`. */
  attribute?: string;
  /** Says who still sees deleted records. To rules they stay gone. Default: nobody. */
  seeDeleted?: (context: Context) => Awaitable<boolean>;
}

/** A plugin that makes deleting a record set a date, and hides the records that have one, on every path and from rules. */
export function softDelete<T extends string, Context = None>(
  type: T,
  options: SoftDeleteOptions<Context> = {},
): ApiPlugin<Context, `rows:${T}`> {
  const { attribute = "deletedAt", seeDeleted } = options;
  const live = { [attribute]: null };
  function install(setup: Setup): void {
    const resource = setup.resource(type);
    const field = fieldOf(resource, attribute);
    demand(
      field.kind === "attribute" && field.value.kind === "dateTime" && field.value.nullable,
      `softDelete() needs ${type}.${attribute} to be t.Nullable(t.DateTime()).`,
    );
    const read = seeDeleted ? async (context: object) => (await seeDeleted(context as Context)) === true || live : live;
    steps.restrict(setup, type, { read, fields: { [attribute]: { write: false } } });
    setup.behaviour(resource).deletionMarks.push(field);
    append(setup.behaviour(resource).handlers, "delete", async (args) => {
      const previous = args.previous as AnyRecord;
      // It is still a delete, so the guards, validators and hooks of an update have no say in it.
      if (previous[attribute] === null)
        await updateRows(sessionBehind.get(args.db as object) as Session, resource, [previous], {
          [attribute]: new Date(),
        });
    });
  }
  return { apply: (api: Configurable) => api[configure](install) };
}
