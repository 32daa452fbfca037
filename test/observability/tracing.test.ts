import { beforeAll, expect, test } from "bun:test";
import { SpanKind, SpanStatusCode } from "@opentelemetry/api";
import { tracing } from "elysia-jsonapi/opentelemetry";
import { openDesk } from "../concurrency/desk.ts";
import { SLOW } from "../support/shared.ts";

let spans: any[];

beforeAll(async () => {
  // Left to itself, the SDK would also send logs and metrics to a collector.
  const env = { PATH: process.env.PATH, OTEL_LOGS_EXPORTER: "none", OTEL_METRICS_EXPORTER: "none" };
  const child = Bun.spawn([process.execPath, `${import.meta.dir}/traced.ts`], { env, timeout: 90_000 });
  spans = JSON.parse((await new Response(child.stdout).text()).trim().split("\n").at(-1));
}, SLOW);

const named = (name) => spans.find((span) => span.name === name);
const parentOf = (span) => spans.find(({ id }) => id === span.parent);
const rootOf = (span) => (span.parent ? rootOf(parentOf(span)) : span);
const childrenOf = (span) => spans.filter(({ parent }) => parent === span.id);

test("each operation is under the span of its own request", () => {
  const paths = ["team.get", "page.get", "remark.list", "atomic"].map(
    (name) => rootOf(named(name)).attributes["url.path"],
  );
  expect(paths).toEqual(["/teams/1", "/pages/9", "/remarks", "/operations"]);
  expect(parentOf(named("label.create")).name).toBe("atomic");
});

test("a statement is under its operation", () => {
  expect(named("team.get").attributes).toEqual({ "jsonapi.type": "team", "jsonapi.operation": "get" });
  expect(childrenOf(named("team.get"))).toMatchObject([
    {
      name: "SELECT",
      kind: SpanKind.CLIENT,
      attributes: { "db.system.name": "sqlite", "db.query.text": expect.stringContaining('FROM "Team"') },
    },
  ]);
  expect(childrenOf(named("label.create")).map(({ kind }) => kind)).toEqual([SpanKind.CLIENT]);
});

test("a refusal has its code, and only the server's own failure marks a span as failed", () => {
  const outcome = ({ attributes, status }) => [attributes["error.type"], status.code];
  expect(outcome(named("page.get"))).toEqual(["not_found", SpanStatusCode.UNSET]);
  expect(outcome(named("remark.list"))).toEqual(["internal_error", SpanStatusCode.ERROR]);
});

test("no span holds a value or an error's message", () => {
  expect(JSON.stringify(spans.filter(({ isOurs }) => isOurs))).not.toContain("secret");
});

test("without an SDK, the API works as ever", async () => {
  const { get } = await openDesk("memory", {}, (api) => api.use(tracing()));
  expect([(await get("/teams")).ids, (await get("/teams/9")).status]).toEqual([["1", "2"], 404]);
});
