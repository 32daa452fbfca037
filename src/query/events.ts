import { AsyncLocalStorage } from "node:async_hooks";
import { promised } from "../runtime/promises.ts";
import { JsonApiError } from "./api-error.ts";

/** Something that the API does. It names what is declared in code, and never holds an id, a value or a token. */
export type Activity =
  | {
      readonly kind: "operation";
      /** Absent for `atomic` and `idempotency`, which enclose the operations of an atomic request and of one with a key. */
      readonly type?: string;
      /** As the client's method is named: `list`, `update`, `link`, `atomic`, or an action's name. */
      readonly operation: string;
    }
  | {
      readonly kind: "statement";
      readonly system: string;
      /** SQL with placeholders or, for a write through a model, the call: `prisma.post.create`. */
      readonly text: string;
    };

/** An activity that has ended. `error` is the code that it failed with. */
export type ApiEvent = Activity & { readonly milliseconds: number; readonly error?: string };

/** Runs an activity, and may do something around it. */
export type Observer = <T>(activity: Activity, run: () => Promise<T>, context: object) => Promise<T>;

/** The code of an error. Its message may hold values, so that is never passed on. */
export function errorCode({ kind }: Activity, error: unknown): string {
  if (error instanceof JsonApiError) return error.code;
  // A statement that fails, on a unique index for instance, may yet end as the caller's fault.
  return kind === "statement" ? "database_error" : "internal_error";
}

/** Stores may serve several APIs, so they learn who is watching from the operation that they are in. */
const watching = new AsyncLocalStorage<{ observers: readonly Observer[]; context: object }>();

export const isObserved = (): boolean => watching.getStore() !== undefined;

/** Shows an activity to those who watch the present operation. */
export function observe<T>(activity: Activity, run: () => Promise<T>): Promise<T> {
  const current = watching.getStore();
  if (!current) return run();
  return current.observers.reduceRight((inner, observer) => () => observer(activity, inner, current.context), run)();
}

/** Runs work that no observer is to see. */
export const unobserved = <T>(run: () => T): T => watching.exit(run);

/** Shows an operation, and the statements within it, to an API's observers. */
export const observeOperation = <T>(
  observers: readonly Observer[],
  context: object,
  activity: Activity,
  run: () => Promise<T>,
): Promise<T> => (observers.length === 0 ? run() : watching.run({ observers, context }, observe<T>, activity, run));

/** An observer that tells a listener of each activity's end. `report` gets what the listener throws. */
export function listening(
  listener: (event: ApiEvent, context: object) => unknown,
  report: (error: unknown) => void,
): Observer {
  return async (activity, run, context) => {
    const start = performance.now();
    let error: string | undefined;
    try {
      return await run();
    } catch (thrown) {
      error = errorCode(activity, thrown);
      throw thrown;
    } finally {
      const event = { ...activity, milliseconds: performance.now() - start, ...(error && { error }) };
      promised(() => listener(event, context)).catch(report);
    }
  };
}
