// Before anything is timed: do the contenders do the same work?
import assert from "node:assert/strict";
import { type Contender, openContender } from "./contenders/contender.ts";
import { type Database, runSql } from "./databases.ts";
import { callFor, databaseFor, type Entry, type Scenario } from "./suite.ts";
import { type Call, toRequest, type Workload } from "./workloads.ts";

interface Resource {
  type: string;
  id: string | number;
  attributes: Record<string, unknown>;
}

interface Document {
  data?: Resource | Resource[];
  included?: Resource[];
  "atomic:results"?: { data: Resource }[];
  meta?: { count?: number; total?: number };
}

/** Mean bytes of a response. */
export type Sizes = Map<Entry, number>;

interface Opened extends Contender {
  readonly entry: Entry;
  readonly database: Database;
}

const SAMPLES = 6;

const keyOf = ({ type, id }: Resource): string => `${type.toLowerCase().replace(/s$/, "")} ${id}`;

const send = ({ app, entry }: Opened, workload: Workload, call: Call): Promise<Response> =>
  app.handle(toRequest("http://localhost", callFor(entry, workload, call)));

async function ask(contender: Opened, workload: Workload, n: number) {
  const response = await send(contender, workload, workload.call(n));
  const text = await response.text();
  assert(
    response.ok,
    `${contender.entry.name} answered "${workload.name}" with ${response.status}: ${text.slice(0, 1000)}`,
  );
  const document: Document = JSON.parse(text);
  document.included?.sort((a, b) => keyOf(a).localeCompare(keyOf(b)));
  return {
    bytes: Buffer.byteLength(text),
    status: response.status,
    type: response.headers.get("content-type"),
    document,
  };
}

/** A document's records, their order and names, and the count. */
export function outline(document: unknown): object {
  const { data, included, meta, "atomic:results": results } = document as Document;
  const records = results?.map((result) => result.data) ?? [data ?? []].flat();
  return {
    // ZenStack's transaction answers with plain rows.
    records: records.map((record) => [String(record.id), (record.attributes ?? record).name]),
    included: included?.map(keyOf),
    count: meta?.count ?? meta?.total,
  };
}

async function assertSameAnswers(contenders: Opened[], workload: Workload): Promise<Sizes> {
  const means: Sizes = new Map();
  for (let n = 0; n < SAMPLES; n++) {
    let expected: Omit<Awaited<ReturnType<typeof ask>>, "bytes"> | undefined;
    for (const contender of contenders) {
      const { entry } = contender;
      const { bytes, ...answer } = await ask(contender, workload, n);
      expected ??= answer;
      means.set(entry, (means.get(entry) ?? 0) + bytes / SAMPLES);
      try {
        if (entry.outline) assert.deepEqual(entry.outline(answer.document), entry.outline(expected.document));
        else assert.deepEqual(answer, expected);
      } catch (error) {
        throw new Error(`${entry.name} differs from ours on "${workload.name}": ${(error as Error).message}`);
      }
    }
  }
  return means;
}

async function assertRefusals(contender: Opened, workload: Workload, fingerprint?: string): Promise<void> {
  const { provider, url } = contender.database;
  const stored = async () => fingerprint && JSON.stringify(await runSql(provider, url, fingerprint));
  for (const { of, call, status } of workload.refusals ?? []) {
    const before = await stored();
    const response = await send(contender, workload, call);
    const text = await response.text();
    const subject = `On "${workload.name}", ${contender.entry.name} answered ${of} with ${response.status}`;
    assert(response.status === status, `${subject}, not ${status}: ${text.slice(0, 1000)}`);
    assert((await stored()) === before, `${subject}, but wrote to the database.`);
  }
}

/** Asserts that each contender answers as the first does, and refuses what it has to. Returns the answers' sizes. */
export async function verify(seeded: Database, entries: Entry[], scenario: Scenario): Promise<Map<Workload, Sizes>> {
  const { workloads, fingerprint } = scenario;
  const contenders: Opened[] = [];
  const sizes = new Map<Workload, Sizes>();
  try {
    for (const entry of new Set(entries)) {
      const database = await databaseFor(scenario, seeded);
      contenders.push({ ...(await openContender(entry.server, database)), entry, database });
    }
    for (const workload of workloads) sizes.set(workload, await assertSameAnswers(contenders, workload));
    // Last, because an insert that PostgreSQL rolls back uses up ids, and later documents would differ in theirs.
    for (const workload of workloads)
      for (const contender of contenders) await assertRefusals(contender, workload, fingerprint);
    return sizes;
  } finally {
    for (const contender of contenders) await contender.close();
  }
}
