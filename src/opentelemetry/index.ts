import { SpanKind, type SpanOptions, SpanStatusCode, trace } from "@opentelemetry/api";
import { JsonApiError } from "../query/api-error.ts";
import { type Activity, errorCode, type Observer } from "../query/events.ts";
import { type Configurable, configure } from "../server/builder/jsonapi.ts";
import type { ApiPlugin } from "../server/builder/plugins.ts";

function spanOf(activity: Activity): [name: string, options: SpanOptions] {
  if (activity.kind === "operation") {
    const { type, operation } = activity;
    return [
      type ? `${type}.${operation}` : operation,
      { attributes: { "jsonapi.type": type, "jsonapi.operation": operation } },
    ];
  }
  const attributes = { "db.system.name": activity.system, "db.query.text": activity.text };
  return [activity.text.split(" ", 1)[0] as string, { kind: SpanKind.CLIENT, attributes }];
}

const observer: Observer = (activity, run) =>
  trace.getTracer("elysia-jsonapi").startActiveSpan(...spanOf(activity), async (span) => {
    try {
      return await run();
    } catch (error) {
      // Only the code is recorded, since a message may hold values. A refusal is the caller's fault, not the server's.
      span.setAttribute("error.type", errorCode(activity, error));
      if (!(error instanceof JsonApiError) || error.status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
      throw error;
    } finally {
      span.end();
    }
  });

/** A plugin that makes an OpenTelemetry span for each operation and statement, under the request's span. */
export const tracing = (): ApiPlugin<unknown> => ({
  apply: (api: Configurable) => api[configure]((setup) => void setup.observers.push(observer)),
});
