import { opentelemetry } from "@elysiajs/opentelemetry";
import { InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { Elysia } from "elysia";
import { tracing } from "elysia-jsonapi/opentelemetry";
import { openDesk, record } from "../concurrency/desk.ts";
import { closeDatabases } from "../support/databases.ts";
import { MEDIA_TYPE } from "../support/http.ts";

// Prints the spans of some requests. It is a process of its own, since the SDK registers itself for good.

const exporter = new InMemorySpanExporter();
const telemetry = opentelemetry({ spanProcessors: [new SimpleSpanProcessor(exporter)], autoDetectResources: false });
const { api } = await openDesk("sqlite", {}, (api) =>
  api.use(tracing()).policy("remark", { list: () => Promise.reject(new Error("secret-failure")) }),
);
const app = new Elysia().use(telemetry).use(api.plugin());
const send = (path: string, body?: object) =>
  app.handle(
    new Request(`http://localhost${path}`, {
      method: body ? "POST" : "GET",
      headers: { "content-type": MEDIA_TYPE },
      body: JSON.stringify(body),
    }),
  );

await Promise.all([
  send("/teams/1"),
  send("/pages/9"),
  send("/remarks"),
  send("/operations", { "atomic:operations": [{ op: "add", ...record("label", undefined, { name: "secret-name" }) }] }),
]);
// The span of a request ends after its response.
const roots = () => exporter.getFinishedSpans().filter((span) => !span.parentSpanContext);
for (let tries = 0; roots().length < 4 && tries < 1000; tries++) await Bun.sleep(5);

const spans = exporter.getFinishedSpans().map((span) => ({
  id: span.spanContext().spanId,
  parent: span.parentSpanContext?.spanId,
  isOurs: span.instrumentationScope.name === "elysia-jsonapi",
  name: span.name,
  kind: span.kind,
  attributes: span.attributes,
  status: span.status,
  events: span.events,
}));
await closeDatabases();
console.log(JSON.stringify(spans));
