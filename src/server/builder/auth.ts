import type { Rule } from "../../engine/context/runtime.ts";
import { JsonApiError } from "../../query/api-error.ts";
import { type ErrorCode, problem } from "../../query/errors.ts";
import { demand } from "../../schema/schema-error.ts";
import type { Awaitable } from "../../schema/types.ts";

/** A verified access token. */
export interface Token {
  /** Whom it stands for: a JWT's `sub`. */
  readonly subject?: string;
  readonly scopes: readonly string[];
  readonly claims: Readonly<Record<string, unknown>>;
}

/** Verifies bearer tokens. */
export interface Auth {
  /** Returns the token, or a sentence on why it is invalid. It throws if it cannot tell. */
  verify(token: string): Awaitable<Token | string>;
  readonly realm?: string;
}

/** An error with the `WWW-Authenticate` challenge of RFC 6750. */
export function challenge(
  auth: Auth,
  code: ErrorCode,
  detail: string,
  parameters: Record<string, string> = {},
): JsonApiError {
  const described = parameters.error ? { ...parameters, error_description: detail } : parameters;
  // The RFC allows only printable ASCII without quotes and backslashes in these values.
  const values = Object.entries({ realm: auth.realm ?? "api", ...described }).map(
    ([name, value]) => `${name}="${value.replace(/[^ !#-[\]-~]/g, "")}"`,
  );
  return new JsonApiError([problem(code, detail, { header: "Authorization" })], {
    headers: { "www-authenticate": `Bearer ${values.join(", ")}` },
  });
}

/** The token of a request. Without one the caller is anonymous; a bad one is refused, never ignored. */
export async function authenticate(auth: Auth, request: Request): Promise<Token | undefined> {
  const header = request.headers.get("authorization") ?? "";
  if (!/^bearer\b/i.test(header)) return undefined;
  const [, text] = /^bearer +([\w.~+/-]+=*)$/i.exec(header) ?? [];
  if (!text)
    throw challenge(auth, "bad_request", "The Authorization header must be Bearer and one token.", {
      error: "invalid_request",
    });
  const token = await auth.verify(text);
  if (typeof token === "string") throw challenge(auth, "invalid_token", token, { error: "invalid_token" });
  return token;
}

export const tokenIn = (context: object): Token | undefined => (context as { token?: Token }).token;

/** A rule that holds if the token has all of some scopes, and otherwise says which are needed. */
export function scopeRule(auth: Auth | undefined, given: string | readonly string[]): Rule {
  demand(auth, "Scopes need the option `auth`, which verifies tokens.");
  const scopes = [given].flat().flatMap((each) => each.split(" ").filter(Boolean));
  const scope = scopes.join(" ");
  return (context: object) => {
    const token = tokenIn(context);
    if (scopes.every((each) => token?.scopes.includes(each))) return true;
    if (!token) throw challenge(auth, "unauthorized", `This needs a token with the scope ${scope}.`, { scope });
    throw challenge(auth, "insufficient_scope", `This needs the scope ${scope}.`, {
      error: "insufficient_scope",
      scope,
    });
  };
}
