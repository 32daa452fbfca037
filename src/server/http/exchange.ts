import type { Session } from "../../engine/context/session.ts";
import { isHandled, isStored } from "../../engine/context/user-code.ts";
import { stampOf } from "../../protocol/conditional.ts";
import { Constant } from "../../protocol/json-text.ts";
import type { Links } from "../../protocol/links.ts";
import type { Parameter } from "../../protocol/parameters.ts";
import { type Rendered, render } from "../../protocol/render.ts";
import type { Primary } from "../../protocol/resource-writer.ts";
import type { Router } from "../../protocol/routes.ts";
import { emptySelection, type Loaded, type Selection } from "../../query/selection.ts";
import type { Setup } from "../builder/setup.ts";

/** What a request has turned out to ask for, as the client sent it. */
export interface Addressed {
  type?: string;
  operation?: string;
  parameters?: readonly Parameter[];
}

/** One request on its way through the API. */
export interface Exchange {
  readonly setup: Setup;
  readonly router: Router;
  readonly request: Request;
  readonly session: Session;
  /** Judges the request anew, from the host's hooks to the API's own, and opens a session. It throws if they refuse. */
  reopen(): Promise<Session>;
  /** Makes the context once more, from what the host has derived already. */
  remakeContext(): Promise<object>;
  /** Where the API is mounted, as this request reached it. */
  readonly mountPath: string;
  /** Below the API's root, still percent-encoded, with no slash at either end. */
  readonly path: string;
  readonly parameters: readonly Parameter[];
  readonly links: Links;
  /** The JSON:API extensions that the API supports. */
  readonly extensions: readonly string[];
  /** Is told what the request addresses, once that is known. */
  readonly addressed: Addressed;
}

export interface Document {
  meta?: Record<string, unknown>;
  [member: string]: unknown;
}

/** A response before it is written out. */
export interface Reply {
  readonly status: number;
  readonly document?: Document;
  /** What an action has returned, to be sent as it is. */
  readonly response?: Response;
  readonly headers?: Readonly<Record<string, string>>;
  /** The extension and the profile that the document follows. */
  readonly ext?: string;
  readonly profile?: string;
  /** The version of the one record that the document is about, for its entity tag. */
  readonly version?: unknown;
  /** What tells that record from others of the same version. */
  readonly stamp?: string;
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

/** What a document about one record adds to its entity tag. */
export function versionOf(
  session: Session,
  selection: Selection,
  item: Loaded | null,
): Pick<Reply, "version" | "stamp"> {
  const { resource } = selection;
  const version = resource.version && item?.row[resource.version.name];
  if (!item || version === undefined) return {};
  // A stamp is checked against the store, and a handler may show other values than that has.
  const isRewritten =
    isStored(session, resource) &&
    (["get", "create", "update"] as const).some((operation) => isHandled(session, resource, operation));
  return { version, stamp: stampOf(isRewritten ? emptySelection(resource) : selection, item) };
}

const PLAIN = new Constant({ version: "1.1" });

/** The members that every document ends with. */
export const closingMembers = ({ ext, profile }: Reply, meta: object | undefined): Record<string, unknown> => ({
  meta,
  jsonapi: ext || profile ? { version: "1.1", ext: ext && [ext], profile: profile && [profile] } : PLAIN,
});
