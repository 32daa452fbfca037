import { JsonApiError } from "../../query/api-error.ts";
import { problem } from "../../query/errors.ts";

/** Counts the requests that are being served, so that the API can be closed without cutting one off. */
export class Lifecycle {
  /** The way to end each live query. */
  readonly streams = new Set<() => void>();
  private active = 0;
  private closing?: PromiseWithResolvers<void>;

  private readonly leave: Disposable = {
    [Symbol.dispose]: () => {
      this.active--;
      this.settle();
    },
  };

  enter(): Disposable {
    if (this.closing) {
      const headers = { "retry-after": "1", connection: "close" };
      throw new JsonApiError([problem("unavailable", "This server is shutting down. Try again.")], { headers });
    }
    this.active++;
    return this.leave;
  }

  close(): Promise<void> {
    this.closing ??= Promise.withResolvers();
    this.settle();
    return this.closing.promise;
  }

  private settle(): void {
    if (!this.closing) return;
    for (const end of this.streams) end();
    if (this.active === 0) this.closing.resolve();
  }
}
