import { listed } from "../../migrate/migration-error.ts";
import { CommandError } from "../command-error.ts";
import type { Review } from "./review.ts";

export function lossRefusal(data: readonly string[], handMade: readonly string[]): CommandError {
  return new CommandError(
    `Nothing was changed, because this would be lost:\n${listed([...data, ...handMade])}` +
      (data.length > 0 ? "To rename and keep data, give the old name as the `column` or `table` option. " : "") +
      (handMade.length > 0 ? "To keep what the resources cannot declare, use `elysia-jsonapi migrate`. " : "") +
      "To lose it, run `elysia-jsonapi push --accept-data-loss`.",
  );
}

export function demandFit({ obstacles }: Review): void {
  if (obstacles.length === 0) return;
  throw new CommandError(
    `Nothing was changed, because the rows do not fit the resources:\n${listed(obstacles)}Or delete all data with \`elysia-jsonapi push --reset\`.`,
  );
}

export const historyRefusal = (place: string): CommandError =>
  new CommandError(
    `${place} is managed by Prisma Migrate or \`elysia-jsonapi migrate\`, so nothing was changed. Write a migration instead.`,
  );

/** What to tell the user of a push that was made. */
export function outcomeOf(
  place: string,
  wasEmpty: boolean,
  isReset: boolean | undefined,
  losses: readonly string[],
): string {
  const done = `${wasEmpty ? "Created" : isReset ? "Reset" : "Updated"} ${place}`;
  return losses.length > 0 ? `${done}, and lost:\n${listed(losses)}`.trimEnd() : `${done}.`;
}
