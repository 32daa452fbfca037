import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { oauth } from "elysia-jsonapi/oauth";
import { decodeJwt, exportSPKI, importJWK, SignJWT, UnsecuredJWT } from "jose";
import { SLOW } from "../support/shared.ts";
import { AUDIENCE, bearer, invalid, protectedApi, startIssuer, verdict } from "./issuer.ts";

setDefaultTimeout(SLOW);

const inSeconds = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;
const WRONG_KEY = "The token is not signed with a key of the issuer.";
const WRONG_ALGORITHM = "The token is not signed with an accepted algorithm.";

let issuer: any;
let other: any;
let api: any;
const apiWith = (options = {}) => protectedApi(oauth({ issuer: issuer.url, audience: AUDIENCE, ...options }));

beforeAll(async () => {
  [issuer, other] = await Promise.all([startIssuer("RS256"), startIssuer("RS256")]);
  await issuer.keys.generate("ES256", { kid: "curve" });
  await issuer.keys.generate("ES384", { kid: "wide" });
  api = apiWith();
});

describe("a good token", () => {
  test("from the issuer's token endpoint is accepted", async () => {
    const grant = { grant_type: "client_credentials", aud: AUDIENCE, scope: "a b" };
    const response = await fetch(`${issuer.url}/token`, { method: "POST", body: new URLSearchParams(grant) });
    const { body } = await api.me((await response.json()).access_token);
    expect(body.meta.token.scopes).toEqual(["a", "b"]);
  });

  test.each(["first", "curve"])("signed with the key %s gives its subject, scopes and claims", async (kid) => {
    const token = await issuer.token({ scope: "read write", team: 7 }, {}, kid);
    const { body } = await api.me(token);
    expect(body.meta.token).toEqual({ subject: "ada", scopes: ["read", "write"], claims: decodeJwt(token) });
    expect((await api.get("/notes", bearer(token))).status).toBe(200);
  });

  test.each([
    [{}, []],
    [{ scope: " a  b " }, ["a", "b"]],
    [{ scp: "a b" }, ["a", "b"]],
    [{ scp: ["a", "b", 3] }, ["a", "b"]],
    [{ scope: "a", scp: ["b"] }, ["a"]],
    [{ scope: { a: true } }, []],
  ])("with %j has the scopes %j", async (claims, scopes) => {
    expect((await api.me(await issuer.token(claims))).body.meta.token.scopes).toEqual(scopes);
  });

  test("may name several audiences, and so may the API", async () => {
    expect((await api.me(await issuer.token({ aud: ["mail", AUDIENCE] }))).status).toBe(200);
    expect((await apiWith({ audience: ["mail", AUDIENCE] }).me(await issuer.token({ aud: "mail" }))).status).toBe(200);
  });

  test("may come from a clock that is a little off, unless the tolerance is 0", async () => {
    const token = await issuer.token({ exp: inSeconds(-1) });
    expect((await api.me(token)).status).toBe(200);
    expect(verdict(await apiWith({ clockTolerance: 0 }).me(token))).toEqual(invalid("The token has expired."));
  });
});

describe("a token is refused", () => {
  test.each([
    ["that has expired", { exp: inSeconds(-60) }, "The token has expired."],
    ["that never expires", { exp: undefined }, "The token's exp claim is missing."],
    ["that is not yet valid", { nbf: inSeconds(1800) }, "The token's nbf claim is not accepted."],
    ["for another audience", { aud: "mail" }, "The token's aud claim is not accepted."],
    ["for no audience", { aud: undefined }, "The token's aud claim is missing."],
    ["that names another issuer", { iss: "someone-else" }, "The token's iss claim is not accepted."],
    ["that names no issuer", { iss: undefined }, "The token's iss claim is missing."],
  ])("%s", async (_, claims, reason) => {
    const answer = await api.get("/notes", bearer(await issuer.token(claims)));
    expect(verdict(answer)).toEqual(invalid(reason));
    expect(answer.error).toMatchObject({ detail: reason, source: { header: "Authorization" } });
  });

  test("that another issuer signed, and no key is fetched from where it points", async () => {
    const header = { jku: `${other.url}/jwks`, jwk: other.keys.toJSON()[0] };
    for (const iss of [other.url, issuer.url])
      expect(verdict(await api.me(await other.token({ iss }, header)))).toEqual(invalid(WRONG_KEY));
    expect(other.requests).toEqual([]);
  });

  test("whose claims were changed", async () => {
    const [header, , signature] = (await issuer.token()).split(".");
    const [, claims] = (await issuer.token({ sub: "root" })).split(".");
    expect(verdict(await api.me([header, claims, signature].join(".")))).toEqual(invalid(WRONG_KEY));
  });

  test("that is unsigned", async () => {
    const token = new UnsecuredJWT(decodeJwt(await issuer.token())).encode();
    expect(verdict(await api.me(token))).toEqual(invalid(WRONG_ALGORITHM));
  });

  test("that uses the public key as a shared secret", async () => {
    const key = issuer.keys.toJSON().find(({ kid }) => kid === "first");
    const secret = Buffer.from(await exportSPKI(await importJWK(key, "RS256", { extractable: true })));
    const forged = new SignJWT(decodeJwt(await issuer.token())).setProtectedHeader({ alg: "HS256", kid: "first" });
    expect(verdict(await api.me(await forged.sign(secret)))).toEqual(invalid(WRONG_ALGORITHM));
  });

  test("whose algorithm the issuer has, but the API does not list", async () => {
    const token = await issuer.token({}, {}, "wide");
    expect(verdict(await api.me(token))).toEqual(invalid(WRONG_ALGORITHM));
    const narrow = apiWith({ algorithms: ["ES384"] });
    expect((await narrow.me(token)).status).toBe(200);
    expect(verdict(await narrow.me(await issuer.token()))).toEqual(invalid(WRONG_ALGORITHM));
  });

  test.each(["opaque", "a.b.c", "..", "e30.e30.", "bnVsbA.e30.AA"])("that is only %s", async (token) => {
    expect(verdict(await api.me(token))).toEqual(invalid("The token is not a JWT."));
    expect(api.logged).toEqual([]);
  });

  test("even where an anonymous caller is welcome", async () => {
    expect((await api.get("/")).status).toBe(200);
    expect((await api.get("/", bearer(await issuer.token({ aud: "mail" })))).status).toBe(401);
  });
});

describe("the Authorization header", () => {
  test("is asked for with a challenge that has no error", async () => {
    expect(verdict(await api.get("/notes"))).toEqual([401, "unauthorized", 'Bearer realm="api"']);
  });

  test("is not asked for again when a rule refuses a good token", async () => {
    expect(verdict(await api.delete("/notes/1", undefined, bearer(await issuer.token())))).toEqual([
      403,
      "forbidden",
      null,
    ]);
  });

  test("has its scheme read in any letter case", async () => {
    const { body } = await api.get("/me", { authorization: `bEARER  ${await issuer.token()}` });
    expect(body.meta.token.subject).toBe("ada");
  });

  test("of another scheme, like a token in the URL, leaves the caller anonymous", async () => {
    expect((await api.get("/me", { authorization: "Basic YTpi" })).body.meta).toEqual({ token: null });
    expect((await api.get(`/me?access_token=${await issuer.token()}`)).body.meta).toEqual({ token: null });
  });

  test.each(["Bearer", "Bearer a b", "Bearer a, Bearer b", 'Bearer "a"'])("%s is malformed", async (authorization) => {
    expect(verdict(await api.get("/notes", { authorization }))).toEqual([
      400,
      "bad_request",
      'Bearer realm="api", error="invalid_request", error_description="The Authorization header must be Bearer and one token."',
    ]);
  });

  test("is asked for in the API's realm, without what a quoted value cannot hold", async () => {
    const { headers } = await apiWith({ realm: 'My "notes"\\\r\n✓' }).get("/notes");
    expect(headers.get("www-authenticate")).toBe('Bearer realm="My notes"');
  });
});
