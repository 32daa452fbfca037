import type { Elysia } from "elysia";
import type { OpenApiDocument } from "elysia-jsonapi";
import { explorer } from "elysia-jsonapi/explorer";
import type { ShopApi } from "./api.ts";
import { demoToken } from "./auth.ts";
import { examples } from "./examples.ts";

const info = {
  title: "The music shop",
  version: "1.0.0",
  description:
    "Anyone reads the catalogue and edits playlists. For the rest, get a token from `POST /demo/token` and paste it under **Authorize**.",
};

const string = { type: "string" };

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

const signedInAs = (subject: string) => async () => ({ authorization: `Bearer ${await demoToken(subject)}` });

/** A DEMO: it shows anyone the SQL, and lets anyone act as a customer or an employee. */
export const shopExplorer = (api: ShopApi): Elysia =>
  explorer(api, {
    prefix: "/api",
    path: "/",
    docsPath: "/api/docs",
    openapi: { info, base: demo },
    sql: true,
    identities: { customer: signedInAs("customer:2"), employee: signedInAs("employee:1") },
    examples,
  });
