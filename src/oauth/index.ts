export type { Auth, Token } from "../server/builder/auth.ts";
export { type JwtOptions, oauth, type VerifierOptions } from "./oauth.ts";
