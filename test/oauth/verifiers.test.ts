import { beforeAll, describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, SchemaError, UnauthorizedError } from "elysia-jsonapi";
import { oauth } from "elysia-jsonapi/oauth";
import { SignJWT, UnsecuredJWT } from "jose";
import { http } from "../support/http.ts";
import { AUDIENCE, bearer, invalid, notes, protectedApi, startIssuer, verdict } from "./issuer.ts";

const secret = "a secret of thirty-two bytes ...";
const base = (options) => jsonapi(notes, { store: memoryStore(), defaultAccess: "allow", ...options });

let issuer: any;
beforeAll(async () => {
  issuer = await startIssuer();
});

describe("a shared secret", () => {
  const claims = { iss: "accounts", aud: AUDIENCE, sub: "ada", exp: 4_000_000_000 };
  const sign = (key = secret, alg = "HS256", changes = {}) =>
    new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg }).sign(Buffer.from(key));
  const apiWith = (options = {}) => protectedApi(oauth({ issuer: "accounts", audience: AUDIENCE, secret, ...options }));

  test("verifies tokens, given as text or as bytes", async () => {
    for (const api of [apiWith(), apiWith({ secret: Buffer.from(secret) })])
      expect((await api.me(await sign())).body.meta.token).toEqual({ subject: "ada", scopes: [], claims });
  });

  test("refuses another secret, and wrong claims", async () => {
    expect(verdict(await apiWith().me(await sign(secret.toUpperCase())))).toEqual(
      invalid("The token is not signed with a key of the issuer."),
    );
    for (const changes of [{ exp: 1 }, { aud: "mail" }, { iss: "other" }])
      expect((await apiWith().me(await sign(secret, "HS256", changes))).error.code).toBe("invalid_token");
  });

  test("takes only HS256, unless others are listed", async () => {
    const wide = await sign(secret, "HS512");
    for (const token of [wide, new UnsecuredJWT(claims).encode(), await issuer.token(claims)])
      expect(verdict(await apiWith().me(token))).toEqual(
        invalid("The token is not signed with an accepted algorithm."),
      );
    expect((await apiWith({ algorithms: ["HS512"] }).me(wide)).status).toBe(200);
  });
});

describe("a custom verifier", () => {
  test("says what an opaque token stands for", async () => {
    const api = protectedApi(oauth({ verify: async (text) => ({ subject: `owner of ${text}` }) }));
    expect((await api.me("k-1/+~==")).body.meta.token).toEqual({
      subject: "owner of k-1/+~==",
      scopes: [],
      claims: {},
    });
  });

  test.each([null, undefined, false])("refuses a token by returning %p", async (result) => {
    expect(verdict(await protectedApi(oauth({ verify: () => result })).me("key"))).toEqual(
      invalid("The token is not valid."),
    );
  });

  test("does not let a token in by returning a reason for refusing it", async () => {
    const api = protectedApi(oauth({ verify: () => "The key was revoked." }));
    expect((await api.get("/notes", bearer("key"))).status).toBeOneOf([401, 500]);
  });

  test("does not grant part of a scope by returning its scopes as one text", async () => {
    const auth = oauth({ verify: () => JSON.parse('{"scopes":"notes:read-titles"}') });
    const api = http(base({ auth, logError() {} }).scopes("note", { read: "notes:read" }));
    expect((await api.get("/notes", bearer("key"))).status).toBeOneOf([403, 500]);
  });

  test("that fails makes a logged 500, not a verdict on the token", async () => {
    const failure = new Error("The key table is locked.");
    const api = protectedApi(oauth({ verify: () => Promise.reject(failure) }));
    expect(verdict(await api.me("key"))).toEqual([500, "internal_error", null]);
    expect(api.logged).toEqual([failure]);
  });

  test("runs once for a request, before the context is made from its token", async () => {
    const calls: string[] = [];
    const auth = oauth({ verify: (subject) => calls.push("verify") && { subject } });
    const context = ({ token }) => calls.push(`context ${token?.subject}`) && { token: "replaced" };
    const api = http(base({ auth, context }).route("GET", "/me", ({ context }) => context));
    expect((await api.get("/me", bearer("ada"))).body.meta.token.subject).toBe("ada");
    expect(calls).toEqual(["verify", "context ada"]);
  });

  test("lends its realm to a 401 that a guard throws", async () => {
    const api = base({ auth: oauth({ verify: () => null, realm: "keys" }) }).guard(() => {
      throw new UnauthorizedError();
    });
    expect(verdict(await http(api).get("/notes"))).toEqual([401, "unauthorized", 'Bearer realm="keys"']);
  });
});

describe("start-up refuses", () => {
  test.each([
    ["no issuer", () => ({ issuer: undefined, secret }), "needs `issuer` and `audience`"],
    ["no audience", () => ({ audience: undefined }), "needs `issuer` and `audience`"],
    ["an empty list of audiences", () => ({ audience: [] }), "needs `issuer` and `audience`"],
    ["a short secret", () => ({ secret: secret.slice(1) }), "at least 32 bytes"],
    ["a secret from an unset variable", () => ({ secret: undefined }), "at least 32 bytes"],
    ["both a secret and keys", (url) => ({ secret, jwksUrl: `${url}/jwks` }), "or else a `jwksUrl`"],
    ["the algorithm none", () => ({ algorithms: ["none"] }), "do not fit public keys"],
    ["no algorithms", () => ({ algorithms: [] }), "do not fit public keys"],
    ["HS256 with public keys", () => ({ algorithms: ["RS256", "HS256"] }), "do not fit public keys"],
    ["RS256 with a secret", () => ({ secret, algorithms: ["RS256"] }), "do not fit a secret"],
    ["discovery from what is no URL", () => ({ issuer: "accounts" }), "Keys must come over https"],
    ["keys by another protocol", (url) => ({ jwksUrl: url.replace("http", "ws") }), "Keys must come over https"],
    ["a misspelt option", (url) => ({ jwksUri: `${url}/jwks` }), 'Did you mean "jwksUrl"?'],
    ["checks that a verifier would skip", () => ({ verify: () => null }), "oauth() with a verifier"],
  ])("%s", (_, options, message) => {
    const start = () => oauth({ issuer: issuer.url, audience: AUDIENCE, ...options(issuer.url) });
    expect(start).toThrow(SchemaError);
    expect(start).toThrow(message);
  });

  test("scopes where nothing verifies tokens", () => {
    const action = base({}).action("note", "pin", { on: "item", scopes: "a" }, () => {});
    for (const api of [base({}).scopes("note", { read: "a" }), action])
      expect(() => api.plugin()).toThrow("Scopes need the option `auth`");
  });

  test("a scope that is undefined, or for an unknown operation", () => {
    const api = base({ auth: oauth({ verify: () => null }) });
    expect(() => api.scopes("note", { read: undefined }).plugin()).toThrow('"read" in the scopes of note is undefined');
    expect(() => api.scopes("note", { wirte: "a" }).plugin()).toThrow('Did you mean "write"?');
  });
});
