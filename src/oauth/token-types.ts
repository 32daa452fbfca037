import type { JWTVerifyResult } from "jose";
import { isObject } from "../schema/shape.ts";

// An issuer signs other things than access tokens with the same key, often for the same audience (RFC 8725, 2.8).

/** A `typ` is a media type: its case and parameters mean nothing, and `application/` may be left out. */
export const normalType = (typ: string): string =>
  typ
    .toLowerCase()
    .replace(/;.*/s, "")
    .trim()
    .replace(/^application\//, "");

/** `at+jwt`, and issuers' own words for it, such as `okta-internal-at+jwt` and `access_token+jwt`. */
const ACCESS = /(^|[^a-z])(at|access([_-]?token)?|bearer)([+._-]jwt)?$/;

/** A suffix says that the JWT is made for one purpose. Some issuers name the purpose without one. */
const OTHER = /\+(sd-)?jwt$|(^|[^a-z])(id|refresh|rt|offline|logout|secevent|dpop)([_-]?token)?([._-]jwt)?$/;

/** Logout tokens and other security events (RFC 8417) have objects under URIs. An app's own `events` do not. */
const hasSecurityEvent = (events: unknown): boolean =>
  isObject(events) && Object.entries(events).some(([name, event]) => /^(https?|urn):/i.test(name) && isObject(event));

/** Why a JWT is not to be taken for an access token, if it is not. `demanded` are the only normal types to accept. */
export function typeFault(
  { protectedHeader, payload }: JWTVerifyResult,
  demanded: readonly string[] | undefined,
): string | undefined {
  const typ = normalType(String(protectedHeader.typ ?? ""));
  if (demanded && !demanded.includes(typ)) return `The token's typ header is ${typ ? "not accepted" : "missing"}.`;
  if (ACCESS.test(typ)) return undefined;
  const isOther = (!demanded && OTHER.test(typ)) || hasSecurityEvent(payload.events);
  return isOther ? "The token is not an access token." : undefined;
}
