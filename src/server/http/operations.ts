import { observed } from "../../engine/context/session.ts";
import { Tally } from "../../engine/read/tally.ts";
import type { Write, Written } from "../../engine/write/job.ts";
import { runJob } from "../../engine/write/pipeline.ts";
import type { Addressing } from "../../protocol/atomic.ts";
import { readOperation } from "../../protocol/atomic.ts";
import type { JsonText } from "../../protocol/json-text.ts";
import { jsonObject } from "../../protocol/json-text.ts";
import { render } from "../../protocol/render.ts";
import { JsonApiError } from "../../query/api-error.ts";
import { giveTurn, isTurnDue } from "../../query/event-loop.ts";
import { enforce } from "../../query/limits.ts";
import { inOperation } from "../../query/pointers.ts";
import type { Selection } from "../../query/selection.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Exchange } from "./exchange.ts";
import { membersOf } from "./exchange.ts";
import { operationOf } from "./methods.ts";
import type { WriteRequest } from "./writes.ts";
import { isDirect, kindOf, perform, resultOf, takesUpsert, writeOf } from "./writes.ts";

const EMPTY = jsonObject({});

/** Carries out the operations of an atomic request. Those of one kind and type that come in a row are one job. */
export class Operations {
  private readonly results: JsonText[] = [];
  private readonly tally: Tally;
  /** Each result is a document of its own, so a resource that several include is sent, and counted, for each. */
  private resources = 0;

  constructor(
    private readonly exchange: Exchange,
    private readonly addressing: Addressing,
    private readonly selections: ReadonlyMap<Resource, Selection>,
    private readonly operations: readonly unknown[],
  ) {
    this.tally = new Tally(exchange.session.limits);
  }

  async run(): Promise<JsonText[]> {
    const { results, operations } = this;
    while (results.length < operations.length) {
      let failed = 0;
      const start = results.length;
      try {
        await this.runNext((position) => {
          failed = position;
        });
      } catch (error) {
        throw inOperation(Math.max(start + failed, results.length), error);
      }
      if (isTurnDue()) await giveTurn();
    }
    return results;
  }

  private read(position: number): WriteRequest {
    const document = this.operations[position];
    const { route, method, expected } = readOperation(this.addressing, document);
    const names = takesUpsert(this.exchange.session, route, method)
      ? Object(Object(document).meta).upsertOn
      : undefined;
    const upsertOn = names === undefined ? undefined : { names, source: { pointer: "/meta/upsertOn" } };
    return { route, method, expected, document, upsertOn };
  }

  /** Runs the next operation, with those that can join it. `fail` is told which of them has failed. */
  private async runNext(fail: (position: number) => void): Promise<void> {
    const { exchange, addressing, tally } = this;
    const { session } = exchange;
    const first = this.read(this.results.length);
    const { route, method } = first;
    const [type, operation] = operationOf(route, method);
    const selection = this.selections.get(resultOf(route, method) as Resource);
    // What a result includes is counted before the next operation runs, so that a limit stops the work.
    const writes = selection?.includes.length ? [] : await this.batchFrom(first);
    if (writes.length < 2 || !("resource" in route)) {
      const run = (): Promise<Written | undefined> =>
        perform(session, first, addressing.lids, { selection, tally }, (written) => written);
      return this.render(selection, await observed(session, type, first.upsertOn ? "upsert" : operation, run));
    }
    let succeeded = writes.length;
    const blame = (position: number, error: unknown): unknown => {
      succeeded = position;
      return error;
    };
    const job = { kind: kindOf(method), resource: route.resource, writes, selection, tally, blame };
    // Observers hear of each operation. The first has the job's statements and its time.
    let all!: Promise<readonly Written[]>;
    const outcomeAt = (position: number) => async (): Promise<void> => {
      all ??= runJob(session, { ...job, answer: (written) => written });
      await all.catch((error) => position >= succeeded && Promise.reject(error));
    };
    const events = session.runtime.observers.length > 0 ? writes.length : 1;
    try {
      for (let position = 0; position < events; position++)
        await observed(session, type, operation, outcomeAt(position));
      for (const [position, written] of (await all).entries()) {
        const lid = writes[position]?.lid;
        if (lid !== undefined) addressing.lids.set(type, lid, written.id);
        this.render(selection, written);
      }
    } catch (error) {
      if (succeeded < writes.length) fail(succeeded);
      throw error;
    }
  }

  /** The writes of an operation and of the like ones after it, up to one that cannot be read until they have run. */
  private async batchFrom(first: WriteRequest): Promise<(Write & { lid?: string })[]> {
    const { route, method } = first;
    const writes: (Write & { lid?: string })[] = [];
    const lids = new Set<string | undefined>();
    const joins = (other: WriteRequest): boolean =>
      "resource" in route &&
      "resource" in other.route &&
      other.route.resource === route.resource &&
      other.method === method &&
      !other.upsertOn;
    try {
      for (let position = this.results.length; position < this.operations.length; position++) {
        const request = writes.length === 0 ? first : this.read(position);
        const write =
          joins(request) &&
          (await isDirect(this.exchange.session, request)) &&
          (await writeOf(this.exchange.session, request, this.addressing.lids));
        if (!write || (write.lid !== undefined && lids.has(write.lid))) break;
        lids.add(write.lid);
        writes.push(write);
      }
    } catch (error) {
      // It may use the lid of one of these. If it is at fault itself, it fails again in its turn.
      if (!(error instanceof JsonApiError)) throw error;
    }
    return writes;
  }

  private render(selection: Selection | undefined, written: Written | undefined): void {
    const { exchange, results } = this;
    if (!selection || !written?.item) return void results.push(EMPTY);
    const rendered = render(exchange.links, selection, written.item);
    this.resources += rendered.size;
    enforce(exchange.session.limits, "documentResources", this.resources);
    // The extension forbids a top-level `included`.
    const { data, included } = membersOf(exchange, rendered);
    results.push(jsonObject({ data, meta: included && jsonObject({ included }) }).settled());
  }
}
