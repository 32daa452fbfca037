import { afterEach, beforeEach, describe, expect, setDefaultTimeout, setSystemTime, test } from "bun:test";
import { oauth } from "elysia-jsonapi/oauth";
import { SLOW } from "../support/shared.ts";
import { AUDIENCE, invalid, protectedApi, startIssuer, verdict } from "./issuer.ts";

setDefaultTimeout(SLOW);

const DISCOVERY = "/.well-known/openid-configuration";
const wrongKey = invalid("The token is not signed with a key of the issuer.");

let issuer: any;
const apiWith = (options = {}) => protectedApi(oauth({ issuer: issuer.url, audience: AUDIENCE, ...options }));
const wait = (seconds: number) => setSystemTime(Date.now() + seconds * 1000);
const hangUp = (request) => request.socket.destroy();
const answering = (document) => (_, response) => response.end(JSON.stringify(document));

async function signedWithNewKey(kid: string, header = {}) {
  await issuer.keys.generate("ES256", { kid });
  return issuer.token({}, header, kid);
}

function expectUnavailable(answer) {
  expect([...verdict(answer), answer.headers.get("retry-after")]).toEqual([503, "unavailable", null, "5"]);
}

beforeEach(async () => {
  issuer = await startIssuer();
});

afterEach(() => setSystemTime());

describe("finding the keys", () => {
  test("waits for the first token, and happens once for many at a time", async () => {
    const [api, token] = [apiWith(), await issuer.token()];
    await api.get("/me");
    expect(issuer.requests).toEqual([]);
    const answers = await Promise.all([1, 2, 3].map(() => api.me(token)));
    expect([...answers, await api.me(token)].map((each) => each.status)).toEqual([200, 200, 200, 200]);
    expect(issuer.requests).toEqual([DISCOVERY, "/jwks"]);
  });

  test("needs no discovery with a jwksUrl, and the issuer need not be a URL", async () => {
    const api = apiWith({ issuer: "accounts", jwksUrl: `${issuer.url}/jwks` });
    expect((await api.me(await issuer.token({ iss: "accounts" }))).status).toBe(200);
    expect(issuer.requests).toEqual(["/jwks"]);
  });

  test("works for an issuer whose name ends in a slash", async () => {
    const [front, name] = [await startIssuer(), (each) => `${each.url}/`];
    front.outage = answering({ issuer: name(front), jwks_uri: `${issuer.url}/jwks` });
    expect((await apiWith({ issuer: name(front) }).me(await issuer.token({ iss: name(front) }))).status).toBe(200);
    expect(front.requests).toEqual([DISCOVERY]);
  });

  test("does not trust a discovery document about another issuer", async () => {
    const other = await startIssuer();
    issuer.outage = answering({ issuer: other.url, jwks_uri: `${other.url}/jwks` });
    const api = apiWith();
    expectUnavailable(await api.me(await other.token({ iss: issuer.url })));
    expect(String(api.logged)).toContain(`describes the issuer "${other.url}"`);
    expect(other.requests).toEqual([]);
  });

  test.each([DISCOVERY, "/jwks"])("does not follow a redirect from %s", async (path) => {
    const other = await startIssuer();
    issuer.outage = (_, response) => response.writeHead(302, { location: other.url + path }).end();
    const api = apiWith(path === "/jwks" ? { jwksUrl: issuer.url + path } : {});
    expectUnavailable(await api.me(await other.token({ iss: issuer.url })));
    expect(other.requests).toEqual([]);
  });
});

describe("when keys rotate", () => {
  test("a new key is fetched, but not more often than the cooldown allows", async () => {
    const api = apiWith();
    await api.me(await issuer.token());
    const token = await signedWithNewKey("second");
    for (const _ of [1, 2, 3]) expect(verdict(await api.me(token))).toEqual(wrongKey);
    wait(6);
    expect((await api.me(token)).status).toBe(200);
    expect((await api.me(await issuer.token())).status).toBe(200);
    expect(issuer.requests).toEqual([DISCOVERY, "/jwks", "/jwks"]);
  });

  test("a token that names no key is tried against each", async () => {
    const [api, nameless] = [apiWith(), { kid: undefined }];
    const tokens = [await issuer.token({}, nameless), await signedWithNewKey("second", nameless)];
    for (const token of tokens) expect((await api.me(token)).status).toBe(200);
    expect(verdict(await api.me(await issuer.token({ exp: 1 }, nameless, "second")))).toEqual(
      invalid("The token has expired."),
    );
    const stranger = await startIssuer();
    expect(verdict(await api.me(await stranger.token({ iss: issuer.url }, nameless)))).toEqual(wrongKey);
  });

  test("a withdrawn key stops working once its successor is seen", async () => {
    const [api, old] = [apiWith({ keyCooldown: 0 }), await issuer.token()];
    expect((await api.me(old)).status).toBe(200);
    const fresh = await signedWithNewKey("second");
    issuer.outage = answering({ keys: issuer.keys.toJSON().filter(({ kid }) => kid === "second") });
    expect((await api.me(fresh)).status).toBe(200);
    expect(verdict(await api.me(old))).toEqual(wrongKey);
  });

  test("a withdrawn key stops working after ten minutes at the latest", async () => {
    const [api, old] = [apiWith(), await issuer.token()];
    expect((await api.me(old)).status).toBe(200);
    issuer.outage = answering({ keys: [] });
    wait(601);
    expect(verdict(await api.me(old))).toEqual(wrongKey);
  });
});

describe("when the issuer is down", () => {
  describe.each(["discovery", "a jwksUrl"])("with %s", (way) => {
    test.each([
      ["hangs up", hangUp],
      ["answers 500", (_, response) => response.writeHead(500).end()],
      ["answers with a page", (_, response) => response.end("<h1>Maintenance</h1>")],
      ["answers with other JSON", answering({})],
      ["answers with null", answering(null)],
      ["answers with broken JSON", (_, response) => response.end('{"keys": [')],
      ["answers with keys that are none", answering({ keys: ["first"] })],
      ["answers for another issuer", answering({ issuer: "other" })],
      [
        "names no usable address",
        (request, response) => answering({ issuer: issuer.url, jwks_uri: "keys" })(request, response),
      ],
      ["answers 204", (_, response) => response.writeHead(204).end()],
      [
        "breaks off",
        (request, response) => response.writeHead(200, { "content-length": 99 }).write("{", () => hangUp(request)),
      ],
    ])("and %s, a token gets 503 until it is back, and the cooldown holds", async (_, outage) => {
      const api = apiWith(way === "discovery" ? {} : { jwksUrl: `${issuer.url}/jwks` });
      const token = await issuer.token();
      issuer.outage = outage;
      const answer = await api.me(token);
      expectUnavailable(answer);
      expect(JSON.stringify(answer.body)).not.toContain("127.0.0.1");
      expect(api.logged).toHaveLength(1);
      expect((await api.get("/me")).status).toBe(200);
      for (const _ of [1, 2, 3]) expectUnavailable(await api.me(token));
      expect(issuer.requests).toHaveLength(1);
      issuer.outage = undefined;
      wait(6);
      expect((await api.me(token)).status).toBe(200);
    });
  });

  test("cached keys keep working, also after a token with an unknown key", async () => {
    const [api, known] = [apiWith(), await issuer.token()];
    await api.me(known);
    issuer.outage = hangUp;
    wait(540);
    expect((await api.me(known)).status).toBe(200);
    expectUnavailable(await api.me(await signedWithNewKey("second")));
    expect((await api.me(known)).status).toBe(200);
    expect((await api.me(await issuer.token({ exp: 1 }))).status).toBe(401);
  });

  test("keys that are over ten minutes old are not trusted", async () => {
    const [api, token] = [apiWith(), await issuer.token()];
    await api.me(token);
    issuer.outage = hangUp;
    wait(601);
    expectUnavailable(await api.me(token));
  });

  test.each([429, 200])(
    "tokens with unknown keys cause one fetch for each cooldown, if it answers %d with a page",
    async (status) => {
      const api = apiWith();
      await api.me(await issuer.token());
      issuer.outage = (_, response) => response.writeHead(status).end("<h1>Later</h1>");
      issuer.requests.length = 0;
      wait(6);
      for (const kid of ["a", "b", "c"]) expectUnavailable(await api.me(await issuer.token({}, { kid })));
      expect(issuer.requests).toEqual(["/jwks"]);
    },
  );
});
