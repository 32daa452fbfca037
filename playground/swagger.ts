import { fileURLToPath } from "node:url";
import { swagger } from "@elysiajs/swagger";
import { Elysia } from "elysia";
import type { OpenApiDocument } from "elysia-jsonapi";
import type { ShopApi } from "./api.ts";

const PAGE = "/api/docs";
const ASSETS = ["swagger-ui-bundle.js", "swagger-ui.css", "favicon-32x32.png"];

const info = {
  title: "The music shop",
  version: "1.0.0",
  description:
    "Anyone reads the catalogue and edits playlists. For the rest, get a token from `POST /demo/token` and paste it under **Authorize**.",
};

const string = { type: "string" };

/** Written out, since the plugin gives a route one example only, and a response without the required description. */
const demo: Partial<OpenApiDocument> = {
  tags: [{ name: "demo", description: "Only in the playground, which gives a token to anyone." }],
  paths: {
    "/demo/token": {
      post: {
        operationId: "demo.token",
        tags: ["demo"],
        summary: "Get a token for a customer or an employee",
        requestBody: {
          required: true,
          content: {
            "application/json": {
              schema: { type: "object", required: ["sub"], properties: { sub: string } },
              examples: {
                employee: { summary: "An employee", value: { sub: "employee:1" } },
                customer: { summary: "A customer", value: { sub: "customer:2" } },
              },
            },
          },
        },
        responses: {
          200: {
            description: "A token that lasts eight hours, or until the playground stops.",
            content: {
              "application/json": {
                schema: {
                  type: "object",
                  required: ["access_token", "token_type"],
                  properties: { access_token: string, token_type: string, note: string },
                },
              },
            },
          },
          422: { description: "`sub` is not of the form `customer:2` or `employee:1`." },
        },
      },
    },
  },
};

const HEAD = `
<link rel="icon" href="${PAGE}/favicon-32x32.png">
<style>body { margin: 0 } .swagger-ui .parameters textarea { min-height: 4em; max-width: 340px }</style>
<script>document.documentElement.classList.toggle("dark-mode", matchMedia("(prefers-color-scheme: dark)").matches)</script>`;

/** The plugin has no option for where Swagger's script comes from. */
const withoutCdn = new HTMLRewriter()
  .on("script[src]", { element: (script) => void script.setAttribute("src", `${PAGE}/swagger-ui-bundle.js`) })
  .on("head", { element: (head) => void head.append(HEAD, { html: true }) });

/** Swagger at `/api/docs`, and the OpenAPI document at `/api/docs/json`. Nothing is loaded from elsewhere. */
export function swaggerPage(api: ShopApi) {
  // The plugin's own `url` is relative, and so wrong for a page that is two segments deep.
  const swaggerOptions = {
    url: `${PAGE}/json`,
    docExpansion: "none",
    tryItOutEnabled: true,
    deepLinking: true,
    defaultModelsExpandDepth: 0,
  } as const;
  const plugin = swagger({
    path: PAGE,
    provider: "swagger-ui",
    theme: `${PAGE}/swagger-ui.css`,
    autoDarkMode: false,
    swaggerOptions,
    documentation: api.openapi({ prefix: "/api", info, base: demo }),
  });
  // With `.use(plugin)`, its page would be a static response, which no hook can rewrite.
  const app = new Elysia({ detail: { hide: true } })
    .get(PAGE, async ({ request }) => withoutCdn.transform(await plugin.handle(request)))
    .get(`${PAGE}/json`, ({ request }) => plugin.handle(request));
  for (const name of ASSETS) {
    const path = fileURLToPath(import.meta.resolve(`swagger-ui-dist/${name}`));
    app.get(`${PAGE}/${name}`, () => new Response(Bun.file(path)));
  }
  return app;
}
