import { guarded } from "../../engine/access/access.ts";
import type { Session } from "../../engine/context/session.ts";
import { forServerCode } from "../../engine/context/session.ts";
import { database } from "../../engine/database.ts";
import { entityTag, hashOf, isFresh } from "../../protocol/conditional.ts";
import { jsonObject, ObjectWriter } from "../../protocol/json-text.ts";
import { Links } from "../../protocol/links.ts";
import { ATOMIC, checkAccept, MEDIA_TYPE } from "../../protocol/media-types.ts";
import { Output } from "../../protocol/output.ts";
import { parseQueryString } from "../../protocol/parameters.ts";
import { Router } from "../../protocol/routes.ts";
import { andThen } from "../../query/awaitable.ts";
import { giveTurn } from "../../query/event-loop.ts";
import { bodyFrom, isEqual } from "../../runtime/index.ts";
import type { Awaitable } from "../../schema/types.ts";
import { authenticate } from "../builder/auth.ts";
import type { CustomRoute, Setup } from "../builder/setup.ts";
import { hasCredentials, refuseCrossSite } from "./cross-site.ts";
import { dispatch } from "./dispatch.ts";
import { type Addressed, closingMembers, NO_CONTENT, type Reply } from "./exchange.ts";
import { failureOf, isAnswer } from "./failure.ts";
import { type Host, isThrottle, type Readmit } from "./host.ts";
import { isRead } from "./methods.ts";
import { withBodyAgain } from "./read-body.ts";
import { rewriteReply } from "./rewriting.ts";

/** Past this many bytes, writing a document and copying it into its response each take a noticeable time. */
const LARGE = 2 ** 21;

/** A shared cache keeps nothing, and a private one asks first, so no document reaches a caller whom it is not for. */
const CACHING = new Headers({ vary: "Accept, Authorization, Cookie", "cache-control": "private, no-cache" });

/** Splits a URL at the API's root. The host name is never looked at. */
function splitUrl(url: string, rootSegments: number): { mountPath: string; path: string; search: string } {
  const start = url.indexOf("/", url.indexOf("//") + 2);
  const hash = url.indexOf("#", start);
  const query = url.indexOf("?", start);
  const end = hash < 0 ? url.length : hash;
  const mark = query < 0 || query > end ? end : query;
  const pathname = url.slice(start, url[mark - 1] === "/" ? mark - 1 : mark);
  let split = 0;
  for (let count = 0; count < rootSegments && split >= 0; count++) split = pathname.indexOf("/", split + 1);
  const search = url.slice(mark + 1, end);
  return split < 0
    ? { mountPath: pathname, path: "", search }
    : { mountPath: pathname.slice(0, split), path: pathname.slice(split + 1), search };
}

/** Takes a request from its headers to its response, and turns whatever is thrown on the way into errors. */
export class Responder {
  private readonly router: Router;
  private readonly extensions: readonly string[];

  constructor(
    private readonly setup: Setup,
    private readonly rootOf: (mountPath: string) => string,
    private readonly readmit: Readmit,
  ) {
    this.router = new Router(
      setup.resources.values(),
      (resource, name) => setup.behaviour(resource).actions.get(name)?.on,
    );
    this.extensions = setup.atomicPath ? [ATOMIC] : [];
  }

  async respond(host: Host, rootSegments: number, custom?: CustomRoute): Promise<Response> {
    const { setup } = this;
    const { set } = host;
    let { request } = host;
    const headers = new Headers(CACHING);
    // Elysia would drop what the app has set so far in favour of ours.
    const vary = set.headers.vary ?? set.headers.Vary;
    if (vary) headers.append("vary", String(vary));
    let own = host;
    let context: object | undefined;
    let reply: Reply | Response;
    const addressed: Addressed = {};
    try {
      using _inFlight = setup.lifecycle.enter();
      if (request.bodyUsed) {
        request = withBodyAgain(host, custom !== undefined);
        own = { ...host, request };
      }
      const making = this.contextOf(host);
      context = making instanceof Promise ? await making : making;
      for (const hook of setup.beforeRequest) await hook({ request, context, headers, liveRefresh: false });
      // No other unsafe method is sent without a preflight.
      if (request.method === "POST" && hasCredentials(request)) {
        const root = this.rootOf(splitUrl(request.url, rootSegments).mountPath);
        refuseCrossSite(request, root, setup.options.trustedOrigins ?? [], [
          ...Object.entries(set.headers),
          ...headers,
        ]);
      }
      const session = setup.sessionFor(context);
      reply = await (custom
        ? this.runCustom(custom, own, session)
        : this.route(host, request, rootSegments, session, addressed));
      if (!(reply instanceof Response)) reply = reply.response ?? reply;
    } catch (error) {
      reply = this.failure(error);
    }
    try {
      if (setup.responseRewriters.length > 0 && !(reply instanceof Response))
        reply = await rewriteReply(setup, request, addressed, reply);
      return await this.finish(request, context, reply, headers, setup.afterResponse);
    } catch (error) {
      // A stream that is never sent would otherwise hold on to what feeds it.
      if (reply instanceof Response) reply.body?.cancel().catch(() => {});
      return this.finish(request, context, this.failure(error), headers, []);
    }
  }

  private contextOf(host: Host): Awaitable<object> {
    const { options, guards } = this.setup;
    const { auth, context: make } = options;
    if (!auth && !make && guards.length === 0) return {};
    const complete = async (verified?: object): Promise<object> => {
      const made = (await make?.({ ...host, ...verified } as never)) as object | undefined;
      const context = verified || !made ? { ...made, ...verified } : made;
      return guards.length > 0 ? guarded(context, guards) : context;
    };
    return andThen(auth && authenticate(auth, host.request), (token) => complete(auth && { token }));
  }

  private async reopen(first: Host): Promise<Session> {
    const { request } = first;
    const context = await this.contextOf(await this.readmit(first));
    for (const hook of this.setup.beforeRequest) {
      try {
        await hook({ request, context, headers: new Headers(), liveRefresh: true });
      } catch (error) {
        if (!isThrottle(error)) throw error;
      }
    }
    return this.setup.sessionFor(context);
  }

  private route(
    host: Host,
    request: Request,
    rootSegments: number,
    session: Session,
    addressed: Addressed,
  ): Awaitable<Reply | Response> {
    const { setup, router, extensions } = this;
    checkAccept(request.headers.get("accept"), extensions);
    const { mountPath, path, search } = splitUrl(request.url, rootSegments);
    const links = new Links(this.rootOf(mountPath), setup.options.links ?? true, (resource) =>
      setup.behaviour(resource).operations.has("get"),
    );
    return dispatch({
      setup,
      router,
      request,
      session,
      reopen: () => this.reopen(host),
      remakeContext: async () => this.contextOf(host),
      mountPath,
      path,
      parameters: parseQueryString(search),
      links,
      extensions,
      addressed,
    });
  }

  private async runCustom(
    { handler }: CustomRoute,
    { request, params = {} }: Host,
    session: Session,
  ): Promise<Reply | Response> {
    const db = database(this.setup, () => forServerCode(session));
    const result = await handler({ request, params, context: session.context, db });
    if (result instanceof Response) return result;
    return result === undefined ? NO_CONTENT : { status: 200, document: { meta: { ...result } } };
  }

  private failure(error: unknown): Reply {
    if (this.setup.options.passErrors && !isAnswer(error)) throw error;
    return failureOf(this.setup, error);
  }

  private async finish(
    request: Request,
    context: object | undefined,
    reply: Reply | Response,
    headers: Headers,
    hooks: Setup["afterResponse"],
  ): Promise<Response> {
    const { status } = reply;
    const document = reply instanceof Response ? undefined : reply.document;
    const given = document?.meta;
    using out = Output.borrow();
    const body = new ObjectWriter(out);
    try {
      // Before the hooks, which are to see the status that is sent.
      body.add(document, "meta");
    } catch (error) {
      return this.finish(request, context, this.failure(error), headers, hooks);
    }
    if (reply.headers)
      for (const [name, value] of reply instanceof Response ? reply.headers : Object.entries(reply.headers))
        headers[name === "set-cookie" || name === "vary" ? "append" : "set"](name, value);
    const meta = hooks.length > 0 ? { ...given } : undefined;
    if (meta) for (const hook of hooks) await hook({ request, context, status, headers, meta });
    if (reply instanceof Response) return new Response(reply.body, { status, headers });
    if (!document) return new Response(null, { status, headers });
    const { ext, profile } = reply;
    headers.set("content-type", MEDIA_TYPE + (ext ? `; ext="${ext}"` : "") + (profile ? `; profile="${profile}"` : ""));
    body.add(closingMembers(reply, meta && Object.keys(meta).length > 0 ? meta : given)).end();
    const { bytes } = out;
    if (bytes.length > LARGE) await giveTurn();
    const isFound = status === 200 && isRead(request.method);
    if (isFound || reply.version !== undefined) {
      // A write compares a tag with the document as it is before the hooks, so what they add must not hide that.
      const isAmended = meta && !isEqual(meta, { ...given });
      const stamp =
        reply.version === undefined && isAmended
          ? hashOf(jsonObject({ ...document, meta: undefined }).text)
          : reply.stamp;
      const tag = entityTag(hashOf(bytes), reply.version, stamp);
      headers.set("etag", tag);
      if (isFound && isFresh(request.headers.get("if-none-match"), tag))
        return new Response(null, { status: 304, headers });
    }
    // Bun's Response copies its bytes. A direct stream would not, but would hand some readers our buffer, and has no length.
    // For HEAD, Elysia or Bun measures the body and leaves it out. Elysia would replace a length that was set here.
    return new Response(bodyFrom(bytes), { status, headers });
  }
}
