import {
  createLocalJWKSet,
  createRemoteJWKSet,
  customFetch,
  errors,
  type JSONWebKeySet,
  type JWTVerifyGetKey,
} from "jose";
import { JsonApiError } from "../query/api-error.ts";
import { problem } from "../query/errors.ts";
import { demand } from "../schema/schema-error.ts";

export interface KeySource {
  readonly issuer: string;
  readonly jwksUrl?: string;
  readonly keyCooldown?: number;
}

const TIMEOUT = 5000;

/** Keys that travel in the clear could be swapped on the way. */
function secureUrl(text: string): URL {
  const url = URL.parse(text);
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1])$/.test(url?.hostname ?? "");
  demand(
    url && (url.protocol === "https:" || (url.protocol === "http:" && isLoopback)),
    `Keys must come over https, or from this machine: "${text}" is neither.`,
  );
  return url;
}

/** Fetches JSON and gives it to `read`, which throws if it is of no use. */
type Fetch = <T>(url: string, init: RequestInit, read: (document: unknown) => T) => Promise<T>;

/** Leaves a failing issuer alone for a while, however many requests come. An answer that is of no use is a failure. */
function restingFetch(pause: number): Fetch {
  let last: { at: number; error: unknown } | undefined;
  return async (url, init, read) => {
    if (last && Date.now() < last.at + pause) throw last.error;
    try {
      const response = await fetch(url, init);
      if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
      return read(
        await response.json().catch((cause: unknown) => {
          throw new Error(`${url} did not answer with a whole JSON document.`, { cause });
        }),
      );
    } catch (error) {
      last = { at: Date.now(), error };
      throw error;
    }
  };
}

function discover(issuer: string, get: Fetch): Promise<URL> {
  const url = secureUrl(`${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`);
  return get(url.href, { signal: AbortSignal.timeout(TIMEOUT), redirect: "error" }, (document) => {
    const metadata = (document ?? {}) as { issuer?: string; jwks_uri?: string };
    if (metadata.issuer !== issuer)
      throw new Error(`${url} describes the issuer "${metadata.issuer}", not "${issuer}".`);
    return secureUrl(String(metadata.jwks_uri));
  });
}

/** jose starts its own cooldown only after a good answer, so a bad one has to fail before jose gets it. */
function keySetResponse(document: unknown): Response {
  createLocalJWKSet(document as JSONWebKeySet);
  return Response.json(document);
}

/** The token may well be good, so the caller is told to come back, not to sign in again. */
const unavailable = (cause: unknown): JsonApiError =>
  new JsonApiError(
    [problem("unavailable", "The token cannot be checked now, because its issuer's keys cannot be fetched.")],
    {
      headers: { "retry-after": "5" },
      cause,
    },
  );

/** An issuer's public keys. They are cached, and fetched again when a token names one that is new. */
export function remoteKeys({ issuer, jwksUrl, keyCooldown = 5000 }: KeySource): JWTVerifyGetKey {
  const given = secureUrl(jwksUrl ?? issuer);
  const get = restingFetch(keyCooldown);
  let keys: Promise<JWTVerifyGetKey> | undefined;
  async function open(): Promise<JWTVerifyGetKey> {
    return createRemoteJWKSet(jwksUrl ? given : await discover(issuer, get), {
      [customFetch]: (url, init) => get(url, init, keySetResponse),
      cooldownDuration: keyCooldown,
      timeoutDuration: TIMEOUT,
    });
  }
  return async (header, token) => {
    try {
      keys ??= open().catch((error) => {
        keys = undefined;
        throw error;
      });
      return await (await keys)(header, token);
    } catch (error) {
      throw error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys
        ? error
        : unavailable(error);
    }
  };
}
