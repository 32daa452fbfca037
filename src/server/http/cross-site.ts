import { refusal } from "../../query/errors.ts";
import { quote } from "../../schema/names.ts";

// A browser sends a form, or a POST that looks like one, to any site without asking it first, and adds the user's
// cookies. Every other unsafe request waits for a CORS preflight, so the host has already had its say.

/** What forms, `fetch`, `<a ping>` and violation reports send without a preflight. */
const UNASKED_TYPES = new Set([
  "application/x-www-form-urlencoded",
  "multipart/form-data",
  "text/plain",
  "text/ping",
  "application/csp-report",
]);

/** Only a script sets one of these, which takes a preflight. Any unknown header could be a proxy's. */
const SCRIPT_HEADERS = ["idempotency-key", "if-match", "x-requested-with", "x-csrf-token", "x-xsrf-token"];

function wasPreflighted(headers: Headers): boolean {
  const type = /^([\w.+-]+\/[\w.+-]+)\s*(;|$)/.exec(headers.get("content-type") ?? "")?.[1]?.toLowerCase();
  return (
    (type !== undefined && !UNASKED_TYPES.has(type)) ||
    /^bearer\b/i.test(headers.get("authorization") ?? "") ||
    SCRIPT_HEADERS.some((name) => headers.has(name))
  );
}

function isCrossSite({ headers, url }: Request, root: string): boolean {
  const site = headers.get("sec-fetch-site");
  if (site !== null) return !["same-origin", "same-site", "none"].includes(site);
  // Browsers send Sec-Fetch-Site only to secure origins, but Origin with every POST.
  const origin = headers.get("origin");
  if (origin === null) return false;
  const from = URL.parse(origin)?.hostname;
  const hosts = [headers.get("host"), headers.get("x-forwarded-host")?.split(",")[0]];
  const own = [url, root, ...hosts.flatMap((host) => (host ? `http://${host}` : []))];
  return !from || !own.some((each) => URL.parse(each)?.hostname === from);
}

/** Whether response headers let an origin make requests with credentials, as those of a CORS plugin do. */
function allowsCredentials(headers: Iterable<[string, unknown]>, origin: string): boolean {
  const sent = new Map(Array.from(headers, ([name, value]) => [name.toLowerCase(), String(value)]));
  return sent.get("access-control-allow-origin") === origin && sent.get("access-control-allow-credentials") === "true";
}

export const hasCredentials = ({ headers }: Request): boolean => headers.has("cookie") || headers.has("authorization");

/**
 * Refuses a POST with credentials if another site has made a browser send it. `root` is the API's, and
 * `answering` has the response headers so far.
 */
export function refuseCrossSite(
  request: Request,
  root: string,
  trusted: readonly string[],
  answering: Iterable<[string, unknown]>,
): void {
  const { headers } = request;
  if (wasPreflighted(headers) || !isCrossSite(request, root)) return;
  const origin = headers.get("origin");
  if (origin !== null && (trusted.includes(origin) || allowsCredentials(answering, origin))) return;
  throw refusal(
    "cross_site_request",
    `This request came from ${origin ? quote(origin) : "another site"} with the user's credentials, and that origin is not among the API's trustedOrigins.`,
    { header: "Origin" },
  );
}
