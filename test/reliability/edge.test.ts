import { expect, test } from "bun:test";
import { cors } from "@elysiajs/cors";
import { Elysia } from "elysia";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { rateLimit } from "elysia-rate-limit";
import { MEDIA_TYPE } from "../support/http.ts";
import { adding } from "./office.ts";

// These are the plugins of docs/deployment.md, set up as they are there.

const origin = "https://app.example.com";

function serve(max: number) {
  const notes = schema(resource("note").attr("text", t.String()));
  const api = jsonapi(notes, { store: memoryStore(), defaultAccess: "allow", live: true });
  const app = new Elysia()
    .use(
      cors({
        origin,
        methods: ["GET", "QUERY", "POST", "PATCH", "DELETE"],
        allowedHeaders: ["Authorization", "Content-Type", "Accept", "If-Match", "If-None-Match", "Idempotency-Key"],
        exposeHeaders: ["ETag", "Location", "Retry-After", "Idempotent-Replayed", "WWW-Authenticate"],
      }),
    )
    .use(
      rateLimit({
        max,
        duration: 3_600_000,
        countFailedRequest: true,
        generator: (request) => request.headers.get("x-real-ip") ?? "",
        errorResponse: Response.json(
          { errors: [{ status: "429", code: "rate_limited", title: "Too many requests" }] },
          { status: 429, headers: { "content-type": MEDIA_TYPE } },
        ),
      }),
    )
    .use(api.plugin({ prefix: "/api" }))
    .listen({ hostname: "127.0.0.1", port: 0 });
  return {
    db: api.caller(),
    send: (path: string, headers = {}, init = {}) =>
      fetch(`http://127.0.0.1:${app.server?.port}/api${path}`, { ...init, headers: { origin, ...headers } }),
    async [Symbol.asyncDispose]() {
      await api.close();
      await app.stop(true);
    },
  };
}

test("the CORS plugin answers preflights, and marks documents, errors and streams", async () => {
  await using site = serve(100);
  const preflight = await site.send("/notes/1", { "access-control-request-method": "PATCH" }, { method: "OPTIONS" });
  expect(preflight.status).toBe(204);
  expect(preflight.headers.get("access-control-allow-headers")).toContain("If-Match");
  const body = JSON.stringify(adding("note", { text: "Hello" }));
  const answers = [
    await site.send("/notes", { "content-type": MEDIA_TYPE }, { method: "POST", body }),
    await site.send("/notes/2"),
    await site.send("/notes", { accept: "text/event-stream" }),
  ];
  expect(answers.map(({ status, headers }) => [status, headers.get("access-control-allow-origin")])).toEqual(
    [201, 404, 200].map((status) => [status, origin]),
  );
  expect(answers[0].headers.get("vary")).toContain("Authorization");
  expect(answers[0].headers.get("vary")).toContain("Origin");
  const stranger = await site.send("/notes", { origin: "https://other.example.com" });
  expect(stranger.headers.get("access-control-allow-origin")).toBeNull();
});

test("the rate limit plugin refuses one caller with a JSON:API error, and not another", async () => {
  await using site = serve(2);
  const from = (caller: string, path = "/notes") => site.send(path, { "x-real-ip": caller });
  expect([(await from("one")).status, (await from("one", "/notes/9")).status]).toEqual([200, 404]);
  for (const refused of [await from("one"), await from("one")]) {
    const { status, headers } = refused;
    expect([status, headers.get("content-type"), headers.has("retry-after")]).toEqual([429, MEDIA_TYPE, true]);
    expect(headers.get("access-control-allow-origin")).toBe(origin);
    expect((await refused.json()).errors[0].code).toBe("rate_limited");
  }
  expect((await from("two")).status).toBe(200);
});

test("a document of several megabytes arrives whole, with its headers and a tag for all of it", async () => {
  await using site = serve(100);
  // Characters of each length in UTF-8, and one text that is longer than the buffer so far.
  const texts = Array.from({ length: 90 }, (_, at) => "aé€🎵".repeat(at === 40 ? 150_000 : 50 * at));
  for (const text of texts) await site.db.note.create({ text });
  const path = "/notes?page[size]=100";
  const response = await site.send(path);
  const [tag, bytes] = [response.headers.get("etag"), await response.bytes()];
  const { data } = JSON.parse(new TextDecoder().decode(bytes));
  expect(data.map(({ attributes }, at) => attributes.text === texts[at])).toEqual(texts.map(() => true));
  expect(response.headers.get("access-control-allow-origin")).toBe(origin);
  expect(response.headers.get("content-length")).toBe(String(bytes.length));
  expect((await site.send(path, {}, { method: "HEAD" })).headers.get("content-length")).toBe(String(bytes.length));
  expect((await site.send(path, { "if-none-match": tag })).status).toBe(304);
  for (const id of ["2", "60", "90"]) {
    const before = (await site.send(path, {}, { method: "HEAD" })).headers.get("etag");
    await site.db.note.update(id, { text: texts[Number(id) - 1].replace("a", "b") });
    expect((await site.send(path, {}, { method: "HEAD" })).headers.get("etag")).not.toBe(before);
  }
});
