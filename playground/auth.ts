import { Elysia, t } from "elysia";
import { oauth } from "elysia-jsonapi/oauth";
import { SignJWT } from "jose";

const claims = { issuer: "elysia-jsonapi-playground", audience: "shop" };

/** Made at start-up, so a restart ends every token. */
const secret = crypto.getRandomValues(new Uint8Array(32));

export const auth = oauth({ ...claims, secret });

export const demoToken = (subject: string): Promise<string> =>
  new SignJWT()
    .setProtectedHeader({ alg: "HS256" })
    .setSubject(subject)
    .setIssuer(claims.issuer)
    .setAudience(claims.audience)
    .setExpirationTime("8h")
    .sign(secret);

/** A DEMO: it gives anyone a token for anyone. A real API gets its tokens from an identity provider. */
export const demoTokens = new Elysia().post(
  "/demo/token",
  async ({ body }) => ({
    access_token: await demoToken(body.sub),
    token_type: "Bearer",
    note: "A demo token: the playground gives one to anyone.",
  }),
  {
    parse: "json",
    body: t.Object({
      sub: t.String({ pattern: "^(customer|employee):[1-9]\\d{0,8}$", examples: ["customer:2", "employee:1"] }),
    }),
    detail: { summary: "Demo only: get a token for a customer or an employee", tags: ["demo"] },
  },
);
