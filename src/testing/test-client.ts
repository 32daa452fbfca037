import { Elysia } from "elysia";
import { type ClientOptions, createClient } from "../client/create-client.ts";
import type { Client } from "../client/types.ts";
import type { Description } from "../query/description.ts";
import type { Modelled } from "../query/typed/model.ts";

export interface TestClientOptions extends Omit<ClientOptions, "fetch" | "description"> {
  /** Your own Elysia app, with the API mounted on it. Default: an app with the API alone. */
  app?: { handle(request: Request): Response | Promise<Response> };
  /** Where `app` has the API. */
  prefix?: string;
}

/** A client that calls the app in process: the same requests and documents, and no socket. */
export function createTestClient<
  A extends Modelled & { plugin(options: { prefix?: string }): Elysia; describe(): Description },
>(api: A, { app, prefix = "", ...options }: TestClientOptions = {}): Client<A> {
  const host = app ?? new Elysia().use(api.plugin({ prefix }));
  const fetch = (url: string, init: RequestInit): Response | Promise<Response> => host.handle(new Request(url, init));
  return createClient<A>(`http://localhost${prefix.replace(/^\/*/, "/")}`, {
    ...options,
    description: api.describe(),
    fetch,
  });
}
