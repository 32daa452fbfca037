export type { Auth, Token } from "../server/auth.ts";
export { type JwtOptions, oauth, type VerifierOptions } from "./oauth.ts";
