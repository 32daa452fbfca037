import { expect, test } from "bun:test";
import { jsonapi, type Token } from "elysia-jsonapi";
import {
  type Auth,
  type JwtOptions,
  type Token as OAuthToken,
  oauth,
  type VerifierOptions,
} from "elysia-jsonapi/oauth";
import { exportJWK, generateKeyPair, type JWTPayload, SignJWT } from "jose";
import { one, serve } from "../http.ts";
import { press } from "../resources.ts";
import { filledStore } from "../stores.ts";

const inSeconds = (seconds: number): number => Math.floor(Date.now() / 1000) + seconds;

async function guardedBy(auth: Auth) {
  const send = serve(
    jsonapi(press, { store: await filledStore(), defaultAccess: "allow", auth, idempotency: true })
      .scopes("tag", { read: "read", write: ["read", "write"], delete: "admin" })
      .scopes("note", { list: "a", get: "b", create: "c", update: "d" })
      .afterResponse(({ context, meta }) => Object.assign(meta, { token: context?.token })),
  );
  return (token: string | undefined, line = "GET /tags", body?: object, headers = {}) =>
    send(line, body, { ...(token && { authorization: `Bearer ${token}` }), ...headers });
}

test("a JWT with a shared secret is held to its issuer, audience, time, algorithm and scopes", async () => {
  const secret = "s".repeat(64);
  const options: JwtOptions = {
    issuer: "accounts",
    audience: ["press", "shop"],
    secret,
    algorithms: ["HS512"],
    clockTolerance: 600,
    realm: "press",
  };
  const send = await guardedBy(oauth(options));
  const sign = (claims: JWTPayload, alg = "HS512") =>
    new SignJWT({ iss: "accounts", aud: "shop", sub: "ada", exp: inSeconds(-60), scope: "read write", ...claims })
      .setProtectedHeader({ alg, typ: "JWT" })
      .sign(Buffer.from(secret));
  const good = await sign({});
  const token: Token & OAuthToken = (await send(good)).body.meta.token;
  expect(token).toMatchObject({ subject: "ada", scopes: ["read", "write"], claims: { iss: "accounts" } });
  expect((await send(await sign({ scope: undefined, scp: ["read"] }))).outcome).toBe("200");
  for (const bad of [sign({ iss: "x" }), sign({ aud: "x" }), sign({ exp: inSeconds(-900) }), sign({}, "HS256")])
    expect((await send(await bad)).outcome).toBe("401 invalid_token");
  const anonymous = await send(undefined);
  expect(anonymous.outcome).toBe("401 unauthorized");
  expect(anonymous.headers.get("www-authenticate")).toBe('Bearer realm="press", scope="read"');
  for (const line of ["DELETE /tags/math", "GET /notes"])
    expect((await send(good, line)).outcome).toBe("403 insufficient_scope");

  const create = (bearer: string) => send(bearer, "POST /tags", one("tag", "new"), { "idempotency-key": "k" });
  expect((await create(good)).outcome).toBe("201");
  const renewed = await create(await sign({ exp: inSeconds(900), iat: inSeconds(0), jti: "second" }));
  expect(renewed.headers.get("idempotent-replayed")).toBe("true");
});

test("public keys are found by discovery or at jwksUrl, and fetched again after keyCooldown", async () => {
  const keys: object[] = [];
  await using server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch({ url }) {
      const { origin, pathname } = new URL(url);
      return Response.json(pathname === "/keys" ? { keys } : { issuer: origin, jwks_uri: `${origin}/keys` });
    },
  });
  const issuer = server.url.origin;
  async function rotate(kid: string): Promise<string> {
    const { publicKey, privateKey } = await generateKeyPair("ES256");
    keys.push({ ...(await exportJWK(publicKey)), kid });
    return new SignJWT({ iss: issuer, aud: "press", exp: inSeconds(600), scope: "read" })
      .setProtectedHeader({ alg: "ES256", kid })
      .sign(privateKey);
  }
  const eager = await guardedBy(oauth({ issuer, audience: "press", keyCooldown: 0 }));
  const patient = await guardedBy(
    oauth({ issuer, audience: "press", jwksUrl: `${issuer}/keys`, keyCooldown: 600_000 }),
  );
  const statuses = async (token: string) => [(await eager(token)).status, (await patient(token)).status];
  expect(await statuses(await rotate("first"))).toEqual([200, 200]);
  expect(await statuses(await rotate("second"))).toEqual([200, 401]);
});

test("a verifier of one's own decides", async () => {
  const options: VerifierOptions = {
    verify: async (key) => (key === "good" ? { scopes: ["read"] } : null),
    realm: "keys",
  };
  const own: Auth = { verify: (key) => (key === "good" ? { scopes: ["read"], claims: {} } : "No."), realm: "keys" };
  for (const auth of [oauth(options), own]) {
    const send = await guardedBy(auth);
    expect((await send("good")).outcome).toBe("200");
    expect((await send("bad")).headers.get("www-authenticate")).toStartWith(
      'Bearer realm="keys", error="invalid_token"',
    );
  }
});
