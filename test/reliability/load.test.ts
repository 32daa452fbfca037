import { afterEach, expect, test } from "bun:test";
import { openDatabase, sqlKinds } from "../support/databases.ts";
import { adding, atomic, changing, office } from "./office.ts";
import { killReplicas, type Replica, startPair } from "./replica.ts";
import { report, scaled, TIME_LIMIT, together } from "./scale.ts";
import { Traffic } from "./traffic.ts";

const COUNTERS = 20;

afterEach(killReplicas);

/** Clients of every kind, and what the database must hold after the writes that were acknowledged to them. */
class Workload {
  readonly traffic = new Traffic();
  readonly values: number[] = Array(COUNTERS).fill(0);
  readonly amounts = new Map<string, number>();
  writes = 0;

  constructor(private readonly pair: Replica[]) {}

  async client(index: number, turns: number): Promise<void> {
    const own: { id: string; label: string }[] = [];
    for (let turn = 0; turn < turns; turn++) if (await this.step(index, turn, own)) this.writes++;
  }

  /** Resolves to whether a write was acknowledged. */
  private async step(index: number, turn: number, own: { id: string; label: string }[]): Promise<boolean> {
    const { traffic, pair, amounts, values } = this;
    const [replica, label] = [pair[index % 2], `${index} ${turn}`];
    const counter = 1 + Math.floor(Math.random() * COUNTERS);
    const entry = (name: string) =>
      adding("entry", { label: name }, { counter: { data: { type: "counter", id: String(counter) } } });
    const kind = ((index >> 1) + turn) % 8;
    const last = own.at(-1);
    if (kind === 0 || kind === 4) {
      await traffic.send(replica, kind === 0 ? "GET /entries?include=counter&sort=-id" : "GET /counters");
      return false;
    }
    if (kind === 1) {
      const ok = await traffic.increment(replica, pair[turn % 2], counter);
      if (ok) values[counter - 1]++;
      return ok;
    }
    if (kind === 2) {
      const labels = [`${label} a`, `${label} b`];
      const operations = labels.map((each) => ({ op: "add", ...entry(each) }));
      const { ok } = await traffic.send(replica, "POST /operations", atomic(operations));
      if (ok) for (const each of labels) amounts.set(each, 0);
      return ok;
    }
    if (kind === 6 && last) {
      const { ok } = await traffic.send(
        replica,
        `PATCH /entries/${last.id}`,
        changing("entry", last.id, { amount: turn }),
      );
      if (ok) amounts.set(last.label, turn);
      return ok;
    }
    if (kind === 7 && own.length > 1) {
      const [first] = own.splice(0, 1);
      const { ok } = await traffic.send(replica, `DELETE /entries/${first.id}`);
      if (ok) amounts.delete(first.label);
      return ok;
    }
    const key = kind === 3 ? { "idempotency-key": label } : undefined;
    const { ok, body } = await traffic.send(replica, "POST /entries", entry(label), key);
    if (ok) own.push({ id: body.data.id, label });
    if (ok) amounts.set(label, 0);
    return ok;
  }
}

// On SQLite, these are two processes that write one file.
test.each(sqlKinds)(
  "mixed clients of two processes on one %s database see no 500, and lose no write",
  async (provider) => {
    const [clients, turns] = [scaled(32, 200), scaled(8, 40)];
    const { prisma, url } = await openDatabase(provider, office);
    await prisma.counter.createMany({ data: Array(COUNTERS).fill({ value: 0, version: 1 }) });
    const workload = new Workload(await startPair(provider, url as string));
    await together(clients, (index) => workload.client(index, turns));
    const { traffic, values, amounts, writes } = workload;
    traffic.expectNoFaults();
    expect(writes).toBeGreaterThan((clients * turns) / 2);
    expect((await prisma.counter.findMany({ orderBy: { id: "asc" } })).map(({ value }) => value)).toEqual(values);
    const stored = (await prisma.entry.findMany()).map(({ label, amount }) => `${label}: ${amount}`);
    expect(stored.sort()).toEqual([...amounts].map(([label, amount]) => `${label}: ${amount}`).sort());
    report(`Mixed, ${provider}`, { clients, writes, ...traffic.statuses });
  },
  TIME_LIMIT,
);
