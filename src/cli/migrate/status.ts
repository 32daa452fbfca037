import { standingOf } from "../../migrate/history.ts";
import { openTarget } from "../../migrate/up.ts";
import { needsMigration } from "./plan.ts";
import type { Source } from "./source.ts";

export interface Status {
  /** What lags, each with its remedy. */
  readonly lags: readonly string[];
  /** The migrations that the database has and the folder has not. */
  readonly ahead: readonly string[];
  readonly isEmpty: boolean;
}

export async function statusOf(source: Source, url: string): Promise<Status> {
  await using target = await openTarget(url, source.folder, false);
  const [history, isEmpty] = [await target.history(), (await target.columns()).size === 0];
  const { pending, ahead } = standingOf(source.migrations, history);
  const remedy =
    history.length === 0 && !isEmpty
      ? "It has tables and no history, so run `elysia-jsonapi migrate adopt`"
      : "Run `elysia-jsonapi migrate up`";
  const lags = [
    ...(pending.length > 0 ? [`${target.place} lacks ${pending.map(({ name }) => name).join(", ")}. ${remedy}.`] : []),
    ...(await needsMigration(source).then(
      (needs) =>
        needs ? ["The resources have changes that no migration makes. Run `elysia-jsonapi migrate new NAME`."] : [],
      (error: Error) => (error.name === "CommandError" ? [error.message] : Promise.reject(error)),
    )),
  ];
  return { lags, ahead, isEmpty };
}
