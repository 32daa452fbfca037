import { expect, test } from "bun:test";
import { cors } from "@elysiajs/cors";
import { Elysia } from "elysia";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { chromiumPath, openPage } from "../support/browser.ts";
import { answerOf } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const notes = schema(resource("note").attr("text", t.String()));
const OTHER = "https://other.example";
const forged = { cookie: "session=ada", origin: OTHER, "sec-fetch-site": "cross-site" };

function open(options = {}, host: any = new Elysia(), mounting = {}) {
  /** The cookie of each request that was carried out. */
  const ran: string[] = [];
  const context = ({ request }) => ({ cookie: request.headers.get("cookie") });
  const run = ({ context }) => void ran.push(context.cookie);
  const api = jsonapi(notes, { store: memoryStore(), defaultAccess: "allow", context, ...options })
    .action("note", "purge", { on: "collection" }, run)
    .route("POST", "/logout", run);
  const app = host.use(api.plugin(mounting));
  async function post(headers: object, path = "/notes/purge", body?) {
    const url = `http://api.example${path}`;
    const given = Object.entries(headers).filter(([, value]) => value !== undefined);
    return answerOf(await app.handle(new Request(url, { method: "POST", headers: given, body })), url);
  }
  return { api, app, ran, post };
}

test.each(["/notes/purge", "/logout", "/notes", "/operations"])("a cross-site form is refused at %s", async (path) => {
  const { post, ran } = open();
  const typed = (type) => post({ ...forged, "content-type": type }, path, "{}");
  const answers = [
    await post(forged, path),
    await post(forged, path, new FormData()),
    await post(forged, path, new URLSearchParams("a=1")),
    await typed("Text/Plain; application/json"),
    await typed("text/ping"),
  ];
  expect(answers.map(({ status, error }) => [status, error?.code])).toEqual(Array(5).fill([403, "cross_site_request"]));
  expect(ran).toEqual([]);
});

const old = { "sec-fetch-site": undefined };

test.each([
  ["from the same origin", { "sec-fetch-site": "same-origin" }, 204],
  ["from the same site", { "sec-fetch-site": "same-site" }, 204],
  ["that the user started", { "sec-fetch-site": "none" }, 204],
  ["from no browser", { ...old, origin: undefined }, 204],
  ["without credentials", { cookie: undefined }, 204],
  ["with a bearer token", { authorization: "Bearer abc" }, 204],
  ["of JSON, which took a preflight", { "content-type": "application/json" }, 204],
  ["with a header that took a preflight", { "x-requested-with": "fetch" }, 204],
  ["with only the Origin of the API's host", { ...old, origin: "http://api.example:5173" }, 204],
  ["with only the Origin of a proxy", { ...old, "x-forwarded-host": "other.example" }, 204],
  ["with only another Origin", old, 403],
  ["with only an Origin that starts like the host", { ...old, origin: "http://api.example.net" }, 403],
  ["from a sandbox", { ...old, origin: "null" }, 403],
  ["that hides its Origin", { origin: undefined }, 403],
  ["with Basic credentials", { cookie: undefined, authorization: "Basic YTpi" }, 403],
])("a POST %s", async (_, headers, status) => {
  expect((await open().post({ ...forged, ...headers })).status).toBe(status);
});

test("an origin is allowed by trustedOrigins, by baseUrl, or by CORS with credentials", async () => {
  const behind = (settings) => open({}, new Elysia().use(cors(settings)));
  const answers = [
    await open({ trustedOrigins: [OTHER] }).post(forged),
    await open({}, new Elysia(), { baseUrl: OTHER }).post({ ...forged, ...old }),
    await behind({ origin: OTHER, credentials: true }).post(forged),
    await open({ trustedOrigins: ["https://partner.example"] }).post(forged),
    await behind({ origin: "https://partner.example", credentials: true }).post(forged),
    await behind({ origin: "*", credentials: true }).post(forged),
    await behind({ credentials: false }).post(forged),
  ];
  expect(answers.map(({ status }) => status)).toEqual([204, 204, 204, 403, 403, 403, 403]);
});

test.each(["other.example", `${OTHER}/`, "https://*.example", "null", `${OTHER}:443`])("%s is no origin", (origin) => {
  expect(() => open({ trustedOrigins: [origin] })).toThrow("in trustedOrigins must be an origin");
});

test("OpenAPI lists the refusal for a route of one's own", () => {
  expect(open().api.openapi().paths["/logout"].post.responses).toHaveProperty("403");
});

test.skipIf(!chromiumPath)(
  "Chromium posts with the user's cookie from the same site and a trusted one, and from no other",
  async () => {
    const html = (headers = {}) => new Response("<body>", { headers: { "content-type": "text/html", ...headers } });
    await using stranger = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => html() });
    await using partner = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => html() });
    const host = new Elysia().get("/login", () => html({ "set-cookie": "session=ada; SameSite=None; Secure" }));
    const { app, ran } = open({ trustedOrigins: [partner.url.origin] }, host);
    await using server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: (request) => app.handle(request) });
    const own = `http://localhost:${server.port}`;
    await using browser = await openPage(`${own}/login`);
    const { page } = browser;

    async function submit(from: string, path: string, enctype = "multipart/form-data") {
      await page.goto(from);
      const answered = page.waitForResponse(own + path);
      await page.evaluate(
        (settings) => {
          const form = Object.assign(document.createElement("form"), settings);
          document.body.appendChild(form).submit();
        },
        { method: "post", action: own + path, enctype, target: "_self" },
      );
      const status = (await answered).status();
      // A refusal is a page of its own, which must have arrived before the next one is asked for.
      if (status !== 204) await page.waitForURL((url) => url.href !== from).catch(() => {});
      return status;
    }

    const statuses = [await submit(stranger.url.href, "/notes/purge")];
    for (const enctype of ["application/x-www-form-urlencoded", "text/plain"])
      statuses.push(await submit(stranger.url.href, "/logout", enctype));
    expect([statuses, ran]).toEqual([[403, 403, 403], []]);
    for (const from of [`${own}/login`, `http://localhost:${stranger.port}/`, partner.url.href])
      expect(await submit(from, "/logout")).toBe(204);
    expect(ran).toEqual(Array(3).fill("session=ada"));
  },
  SLOW,
);
