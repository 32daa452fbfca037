import { oauth } from "elysia-jsonapi/oauth";
import { SignJWT } from "jose";

// Without TOKEN_SECRET, a restart logs everyone out.
const secret = new TextEncoder().encode(process.env.TOKEN_SECRET ?? crypto.randomUUID());

export const auth = oauth({ issuer: "tracker", audience: "tracker", secret });

export const tokenFor = (userId: string): Promise<string> =>
  new SignJWT({ iss: "tracker", aud: "tracker", sub: userId })
    .setProtectedHeader({ alg: "HS256" })
    .setExpirationTime("8h")
    .sign(secret);
