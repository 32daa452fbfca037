import { expect } from "bun:test";
import { createLiveClient } from "elysia-jsonapi/live";
import { MEDIA_TYPE } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { changing } from "./office.ts";
import type { Replica } from "./replica.ts";
import { until } from "./scale.ts";

/** Sends requests over the network, and counts their answers. */
export class Traffic {
  readonly statuses: Record<number, number> = {};
  private readonly faults: (() => string)[] = [];

  async send(replica: Replica, line: string, document?: object, given: Record<string, string> = {}) {
    const [method, path] = line.split(" ");
    const response = await fetch(replica.url + path, {
      method,
      headers: { ...(document && { "content-type": MEDIA_TYPE }), ...given },
      body: document && JSON.stringify(document),
      signal: AbortSignal.timeout(SLOW / 2),
    });
    const { status, headers, ok } = response;
    const text = await response.text();
    const body = text ? JSON.parse(text) : undefined;
    this.statuses[status] = (this.statuses[status] ?? 0) + 1;
    if (!ok && status !== 412 && !(status === 503 && headers.has("retry-after")))
      this.faults.push(() => `${line}: ${status} ${replica.log.get(body?.errors?.[0]?.id) ?? text}`);
    return { status, headers, ok, body };
  }

  /** One read-modify-write of a counter. Resolves to whether it was acknowledged. */
  async increment(reader: Replica, writer: Replica, id: string | number): Promise<boolean> {
    const { ok, body, headers } = await this.send(reader, `GET /counters/${id}`);
    if (!ok) return false;
    const change = changing("counter", id, { value: body.data.attributes.value + 1 });
    return (await this.send(writer, `PATCH /counters/${id}`, change, { "if-match": headers.get("etag") as string })).ok;
  }

  /** Every answer was a success, a 412, or a 503 with `Retry-After`. */
  expectNoFaults(): void {
    expect(this.faults.slice(0, 3).map((describe) => describe())).toEqual([]);
  }
}

/** Follows the labels of the entries that pass a filter, with the live client. */
export async function watchLabels(replica: Replica, where?: object) {
  const stopping = new AbortController();
  const seen: string[][] = [];
  let connections = 0;
  let failure: unknown;
  const client: any = createLiveClient(replica.url, {
    fetch(url, init) {
      if (new Headers(init.headers).get("accept") === "text/event-stream") connections++;
      return fetch(url, init);
    },
  });
  const watching = (async () => {
    for await (const { data } of client.entry.watch({ ...(where && { where }), signal: stopping.signal }))
      seen.push(data.map(({ label }) => label));
  })().catch((error) => {
    failure = error;
  });
  const waitFor = (what: string, holds: () => unknown) =>
    until(what, () => (failure ? Promise.reject(failure) : holds()));
  await waitFor("the watcher has a result", () => seen.length > 0);
  return {
    seen,
    connections: () => connections,
    sees: (label: string) => waitFor(`the watcher sees ${label}`, () => seen.at(-1)?.includes(label)),
    async [Symbol.asyncDispose]() {
      stopping.abort();
      await watching;
    },
  };
}
