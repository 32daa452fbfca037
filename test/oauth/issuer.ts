import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { HttpServer, OAuth2Issuer, OAuth2Service } from "oauth2-mock-server";
import { atEnd } from "../support/databases.ts";
import { http } from "../support/http.ts";

export const AUDIENCE = "notes";

export const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

/** An OpenID provider on loopback. During an `outage` it keeps its port, so no request can reach anything else. */
export async function startIssuer(algorithm = "ES256") {
  const issuer = new OAuth2Issuer();
  const service = new OAuth2Service(issuer);
  const state = { requests: [] as string[], outage: undefined as undefined | ((request, response) => unknown) };
  const server = new HttpServer((request, response) => {
    state.requests.push(request.url);
    response.setHeader("connection", "close");
    (state.outage ?? service.requestHandler)(request, response);
  });
  await server.start(0, "127.0.0.1");
  atEnd(() => server.stop());
  const url = `http://127.0.0.1:${server.address().port}`;
  issuer.url = url;
  await issuer.keys.generate(algorithm, { kid: "first" });
  /** A good token, but for the claims and header members given. One that is `undefined` is left out. */
  const token = (claims = {}, header = {}, kid = "first") =>
    issuer.buildToken({
      kid,
      scopesOrTransform(ownHeader, payload) {
        Object.assign(ownHeader, header);
        Object.assign(payload, { sub: "ada", aud: AUDIENCE }, claims);
      },
    });
  return Object.assign(state, { url, keys: issuer.keys, token });
}

export const notes = schema(resource("note").attr("text", t.String()));

/** An API whose notes need a token, and whose `/me` answers with what it knows of one. */
export function protectedApi(auth) {
  const logged: unknown[] = [];
  const logError = (error) => logged.push(error);
  const api = jsonapi(notes, { store: memoryStore(), defaultAccess: "deny", auth, logError })
    .policy("note", { read: ({ token }) => token !== undefined })
    .route("GET", "/me", ({ context }) => ({ token: context.token ?? null }));
  const client = http(api);
  return { ...client, logged, me: (token: string) => client.get("/me", bearer(token)) };
}

/** What a refusal comes to. */
export const verdict = ({ status, error, headers }) => [status, error?.code, headers.get("www-authenticate")];

export const invalid = (reason: string) => [
  401,
  "invalid_token",
  `Bearer realm="api", error="invalid_token", error_description="${reason}"`,
];
