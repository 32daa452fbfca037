// Before anything is timed: do the contenders do the same work?
import assert from "node:assert/strict";
import { type Contender, type ContenderName, callFor, openContender } from "./contenders/contender.ts";
import { copyOf, type Database } from "./databases.ts";
import { toRequest, type Workload } from "./workloads.ts";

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
export type Sizes = Map<ContenderName, number>;

const SAMPLES = 6;

const keyOf = ({ type, id }: Resource): string => `${type.toLowerCase().replace(/s$/, "")} ${id}`;

async function ask(name: ContenderName, { app }: Contender, workload: Workload, n: number) {
  const response = await app.handle(toRequest("http://localhost", callFor(name, workload, n)));
  const text = await response.text();
  assert(response.ok, `${name} answered "${workload.name}" with ${response.status}: ${text.slice(0, 1000)}`);
  const document: Document = JSON.parse(text);
  document.included?.sort((a, b) => keyOf(a).localeCompare(keyOf(b)));
  return {
    bytes: Buffer.byteLength(text),
    status: response.status,
    type: response.headers.get("content-type"),
    document,
  };
}

/** What ZenStack's documents have to share with ours: the records, their order and names, and the count. */
function outline({ data, included, meta, "atomic:results": results }: Document): object {
  const records = results?.map((result) => result.data) ?? [data ?? []].flat();
  return {
    // Its transaction answers with plain rows.
    records: records.map((record) => [String(record.id), (record.attributes ?? record).name]),
    included: included?.map(keyOf),
    count: meta?.count ?? meta?.total,
  };
}

/** Asserts that each contender answers as ours does, on copies of the database. Returns the sizes of the answers. */
export async function verify(
  seeded: Database,
  names: ContenderName[],
  workloads: Workload[],
): Promise<Map<Workload, Sizes>> {
  const opened = new Map<ContenderName, Contender>();
  const sizes = new Map<Workload, Sizes>();
  try {
    for (const name of new Set(["ours", ...names] as const))
      opened.set(name, await openContender(name, await copyOf(seeded)));
    for (const workload of workloads) {
      const means: Sizes = new Map();
      sizes.set(workload, means);
      for (let n = 0; n < SAMPLES; n++) {
        let expected: Omit<Awaited<ReturnType<typeof ask>>, "bytes"> | undefined;
        for (const [name, contender] of opened) {
          const { bytes, ...answer } = await ask(name, contender, workload, n);
          expected ??= answer;
          means.set(name, (means.get(name) ?? 0) + bytes / SAMPLES);
          try {
            if (name === "zenstack") assert.deepEqual(outline(answer.document), outline(expected.document));
            else assert.deepEqual(answer, expected);
          } catch (error) {
            throw new Error(`${name} differs from ours on "${workload.name}": ${(error as Error).message}`);
          }
        }
      }
    }
    return sizes;
  } finally {
    for (const contender of opened.values()) await contender.close();
  }
}
