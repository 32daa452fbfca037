import type { Session } from "../engine/session.ts";
import type { Links } from "../protocol/links.ts";
import type { Parameter } from "../protocol/parameters.ts";
import { type Rendered, render } from "../protocol/render.ts";
import type { Primary } from "../protocol/resource-writer.ts";
import type { Router } from "../protocol/routes.ts";
import type { Loaded, Selection } from "../query/selection.ts";
import type { Setup } from "./setup.ts";

/** One request on its way through the API. */
export interface Exchange {
  readonly setup: Setup;
  readonly router: Router;
  readonly request: Request;
  readonly session: Session;
  /** Makes the context and the session anew, as for a new request. */
  reopen(): Promise<Session>;
  /** Where the API is mounted, as this request reached it. */
  readonly mountPath: string;
  /** Below the API's root, still percent-encoded, with no slash at either end. */
  readonly path: string;
  readonly parameters: readonly Parameter[];
  readonly links: Links;
  /** The JSON:API extensions that the API supports. */
  readonly extensions: readonly string[];
}

export interface Document {
  meta?: Record<string, unknown>;
  [member: string]: unknown;
}

/** A response before it is written out. */
export interface Reply {
  readonly status: number;
  readonly document?: Document;
  readonly headers?: Readonly<Record<string, string>>;
  /** The extension and the profile that the document follows. */
  readonly ext?: string;
  readonly profile?: string;
  /** The version of the one record that the document is about, for its entity tag. */
  readonly version?: unknown;
}

export const NO_CONTENT: Reply = { status: 204 };

/** The `data` and `included` of a document. A request with `include` gets `included`, even if that turns out empty. */
export const membersOf = ({ parameters }: Exchange, { data, included }: Rendered): Partial<Rendered> =>
  parameters.some(({ family }) => family === "include") ? { data, included } : { data };

export const compound = (exchange: Exchange, selection: Selection, primary: Primary): Partial<Rendered> =>
  membersOf(exchange, render(exchange.links, selection, primary));

/** The same members, rendered now: a write has to know before its commit that it can answer. */
export const settled = ({ data, included }: Partial<Rendered>): Partial<Rendered> => ({
  data: data?.settled(),
  included: included?.settled(),
});

export const versionOf = ({ resource }: Selection, item: Loaded | null): unknown =>
  resource.version && item?.row[resource.version.name];
