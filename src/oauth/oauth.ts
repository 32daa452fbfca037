import {
  errors,
  type JWTPayload,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  type JWTVerifyResult,
  jwtVerify,
} from "jose";
import { demand, demandOptions } from "../schema/schema-error.ts";
import type { Awaitable } from "../schema/types.ts";
import type { Auth, Token } from "../server/builder/auth.ts";
import { remoteKeys } from "./keys.ts";
import { normalType, typeFault } from "./token-types.ts";

export interface JwtOptions {
  /** The `iss` that tokens must have. Without `secret` or `jwksUrl`, the keys are found by OpenID discovery. */
  issuer: string;
  /** The `aud` that tokens must have, or one of several. */
  audience: string | string[];
  jwksUrl?: string;
  /** A shared key of at least 32 bytes. */
  secret?: string | Uint8Array;
  /** Default: HS256 with a secret, otherwise RS256 and ES256. */
  algorithms?: string[];
  /**
   * The `typ` header that tokens must have, or one of several: `"at+jwt"` for RFC 9068. By default a token is refused
   * only if it says that it is something else than an access token.
   */
  tokenType?: string | string[];
  /** Seconds by which clocks may differ. Default 5. */
  clockTolerance?: number;
  /** The fewest milliseconds between two fetches that unknown keys or a failing issuer cause. Default 5,000. */
  keyCooldown?: number;
  /** For `WWW-Authenticate`. Default `api`. */
  realm?: string;
}

export interface VerifierOptions {
  /** Returns what a token stands for, or nothing if it is invalid. */
  verify(token: string): Awaitable<Partial<Token> | null | undefined>;
  realm?: string;
}

/** OAuth has a spaced `scope`; some issuers have `scp`, spaced or as a list. */
function scopesIn({ scope, scp }: JWTPayload): string[] {
  return [scope ?? scp ?? []]
    .flat()
    .flatMap((each) => (typeof each === "string" ? each.split(" ").filter(Boolean) : []));
}

function reasonFor(error: InstanceType<typeof errors.JOSEError>): string {
  if (error instanceof errors.JWTExpired) return "The token has expired.";
  if (error instanceof errors.JWTClaimValidationFailed)
    return `The token's ${error.claim} claim is ${error.reason === "missing" ? "missing" : "not accepted"}.`;
  if (error instanceof errors.JOSEAlgNotAllowed) return "The token is not signed with an accepted algorithm.";
  return error.code.startsWith("ERR_JWKS") || error instanceof errors.JWSSignatureVerificationFailed
    ? "The token is not signed with a key of the issuer."
    : "The token is not a JWT.";
}

async function verifyJwt(text: string, key: JWTVerifyGetKey, checks: JWTVerifyOptions): Promise<JWTVerifyResult> {
  try {
    return await jwtVerify(text, key, checks);
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    // The token names no key, and the issuer has several, as during a rotation.
    for await (const candidate of error) {
      try {
        return await jwtVerify(text, candidate, checks);
      } catch (failure) {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
      }
    }
    throw error;
  }
}

function jwtAuth(options: JwtOptions): Auth {
  demandOptions(
    options,
    ["issuer", "audience", "jwksUrl", "secret", "algorithms", "tokenType", "clockTolerance", "keyCooldown", "realm"],
    "oauth()",
  );
  const { issuer, audience, jwksUrl, clockTolerance = 5, realm } = options;
  demand(
    issuer && audience?.length,
    "oauth() needs `issuer` and `audience`, or a token for any other API would be accepted.",
  );
  // A secret from an unset environment variable must not fall back to discovery.
  const shared = "secret" in options;
  const secret = typeof options.secret === "string" ? new TextEncoder().encode(options.secret) : options.secret;
  demand(
    !shared || (secret && secret.length >= 32 && !jwksUrl),
    "oauth() needs a `secret` of at least 32 bytes, or else a `jwksUrl`.",
  );
  const { algorithms = shared ? ["HS256"] : ["RS256", "ES256"] } = options;
  const fitting = shared ? /^HS\d+$/ : /^([RPE]S\d+|EdDSA|Ed25519)$/;
  demand(
    algorithms.length > 0 && algorithms.every((name) => fitting.test(name)),
    `The algorithms [${algorithms}] do not fit ${shared ? "a secret" : "public keys"}.`,
  );
  const types = options.tokenType === undefined ? undefined : [options.tokenType].flat();
  demand(
    !types || (types.length > 0 && types.every((type) => typeof type === "string" && normalType(type))),
    'The `tokenType` of oauth() is a type such as "at+jwt", or a list of them.',
  );
  const demanded = types?.map(normalType);
  const key: JWTVerifyGetKey = secret ? () => secret : remoteKeys(options);
  return {
    realm,
    async verify(text) {
      try {
        const jwt = await verifyJwt(text, key, {
          issuer,
          audience,
          algorithms,
          clockTolerance,
          requiredClaims: ["exp"],
        });
        const claims = jwt.payload;
        return typeFault(jwt, demanded) ?? { subject: claims.sub, scopes: scopesIn(claims), claims };
      } catch (error) {
        if (error instanceof errors.JOSEError) return reasonFor(error);
        throw error;
      }
    },
  };
}

/** Makes an API an OAuth 2 resource server: `jsonapi(schema, { auth: oauth({ issuer, audience }) })`. */
export function oauth(options: JwtOptions | VerifierOptions): Auth {
  if (!("verify" in options)) return jwtAuth(options);
  demandOptions(options, ["verify", "realm"], "oauth() with a verifier");
  return {
    realm: options.realm,
    async verify(text) {
      const token = await options.verify(text);
      if (!token) return "The token is not valid.";
      if (typeof token !== "object")
        throw new TypeError("A verifier returns an object for a valid token, and nothing for an invalid one.");
      return { subject: token.subject, scopes: scopesIn({ scope: token.scopes }), claims: token.claims ?? {} };
    },
  };
}
