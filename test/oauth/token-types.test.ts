import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { SchemaError } from "elysia-jsonapi";
import { oauth } from "elysia-jsonapi/oauth";
import { SLOW } from "../support/shared.ts";
import { AUDIENCE, invalid, protectedApi, startIssuer, verdict } from "./issuer.ts";

setDefaultTimeout(SLOW);

const logout = { events: { "http://schemas.openid.net/event/backchannel-logout": {} } };
const somethingElse = invalid("The token is not an access token.");

let issuer: any;
const answer = async (typ, claims = {}, options = {}) =>
  protectedApi(oauth({ issuer: issuer.url, audience: AUDIENCE, ...options })).me(await issuer.token(claims, { typ }));

beforeAll(async () => {
  issuer = await startIssuer();
});

describe("by default", () => {
  test.each(
    [
      ...[undefined, "JWT", "jwt", "application/jwt", "JOSE", "JWS", "Bearer", "access"],
      ...["at+jwt", "at+JWT", "application/at+jwt", "application/okta-internal-at+jwt", "access_token+jwt"],
    ].map((typ) => [typ]),
  )("a token with the typ %p is accepted", async (typ) => {
    expect((await answer(typ)).status).toBe(200);
  });

  test.each([
    ...["logout+jwt", "Logout+JWT", "application/logout+jwt", "APPLICATION/secevent+jwt", "dpop+jwt", "id_token+jwt"],
    ...[
      "logout+jwt; charset=utf-8",
      "oauth-authz-req+jwt",
      "token-introspection+jwt",
      "rt+jwt",
      "eat+jwt",
      "vc+sd-jwt",
    ],
    ...["ID", "Refresh", "refresh_token", "Logout"],
  ])("a token with the typ %p is refused", async (typ) => {
    expect(verdict(await answer(typ))).toEqual(somethingElse);
  });

  test.each([[undefined], ["JWT"]])("a security event with the typ %p is refused", async (typ) => {
    expect(verdict(await answer(typ, logout))).toEqual(somethingElse);
    expect(verdict(await answer(typ, { events: { "urn:ietf:params:scim:event:create": {} } }))).toEqual(somethingElse);
  });

  test.each([[["gala"]], [{ gala: { seats: 2 } }], ["all"]])(
    "an app's own events claim %j is no obstacle",
    async (events) => {
      expect((await answer("JWT", { events })).status).toBe(200);
    },
  );
});

describe("tokenType", () => {
  const strict = { tokenType: "at+jwt" };

  test("demands that type, however it is spelt", async () => {
    for (const typ of ["at+jwt", "application/AT+JWT"]) expect((await answer(typ, {}, strict)).status).toBe(200);
    for (const typ of ["JWT", "logout+jwt", "okta-internal-at+jwt"])
      expect(verdict(await answer(typ, {}, strict))).toEqual(invalid("The token's typ header is not accepted."));
    expect(verdict(await answer(undefined, {}, strict))).toEqual(invalid("The token's typ header is missing."));
  });

  test("admits an issuer's own type, but no logout token", async () => {
    const options = { tokenType: ["application/vnd.acme+jwt", "JWT"] };
    expect((await answer("vnd.acme+jwt", {}, options)).status).toBe(200);
    expect(verdict(await answer("JWT", logout, options))).toEqual(somethingElse);
  });

  test.each([[""], [[]], [true], [null]])("cannot be %j", (tokenType: any) => {
    expect(() => oauth({ issuer: issuer.url, audience: AUDIENCE, tokenType })).toThrow(SchemaError);
  });
});
