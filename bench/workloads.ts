/** A request to the API. The path starts below `/api`. */
export interface Call {
  readonly path: string;
  readonly method?: string;
  readonly headers?: Record<string, string>;
  readonly body?: unknown;
}

/** A request that every contender has to refuse with this status, and without writing anything. */
export interface Refusal {
  readonly of: string;
  readonly call: Call;
  readonly status: number;
}

export interface Workload<Name extends string = string> {
  readonly name: Name;
  readonly label: string;
  /** The nth request, which is the same for every contender. */
  call(n: number): Call;
  readonly refusals?: Refusal[];
}

export const toRequest = (origin: string, { path, method, headers, body }: Call): Request =>
  new Request(`${origin}/api${path}`, {
    method,
    headers,
    body: body === undefined || typeof body === "string" ? body : JSON.stringify(body),
  });

/** Visits the numbers below `size` in a scattered order. */
export const scatter = (n: number, size: number): number => (n * 104_729) % size;

export const plain = { "content-type": "application/vnd.api+json" };
export const atomic = { "content-type": 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"' };
