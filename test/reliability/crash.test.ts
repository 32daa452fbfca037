import { afterEach, expect, test } from "bun:test";
import { openDatabase, providers } from "../support/databases.ts";
import { adding, atomic, office } from "./office.ts";
import { killReplicas, startReplica } from "./replica.ts";
import { report, scaled, TIME_LIMIT, together, until } from "./scale.ts";
import { Traffic } from "./traffic.ts";

const ENTRIES = 10;

afterEach(killReplicas);

/** A counter, and entries that link to it. */
const batch = (label: string) =>
  atomic([
    { op: "add", data: { type: "counter", lid: "own", attributes: {} } },
    ...Array.from({ length: ENTRIES }, () => ({
      op: "add",
      ...adding("entry", { label }, { counter: { data: { type: "counter", lid: "own" } } }),
    })),
  ]);

test.each(providers)(
  "kill -9 during atomic batches on %s leaves every acknowledged batch whole, and none partial",
  async (provider) => {
    const kills = scaled(3, 50);
    const { prisma, url } = await openDatabase(provider, office);
    // With no other connection open, each new server has to recover SQLite's log itself.
    await prisma.$disconnect();
    const traffic = new Traffic();
    const acknowledged: string[] = [];
    let sent = 0;
    for (let kill = 0; kill < kills; kill++) {
      const replica = await startReplica(provider, url as string);
      const before = acknowledged.length;
      const clients = together(4, async () => {
        for (;;) {
          const label = `batch ${sent++}`;
          const answer = await traffic.send(replica, "POST /operations", batch(label)).catch(() => undefined);
          if (!answer) return;
          if (answer.ok) acknowledged.push(label);
        }
      });
      await until("a batch is acknowledged", () => acknowledged.length > before);
      await Bun.sleep(Math.random() * 200);
      replica.child.kill("SIGKILL");
      await Promise.all([clients, replica.child.exited]);
      expect(replica.child.signalCode).toBe("SIGKILL");
    }
    traffic.expectNoFaults();
    const counters = await prisma.counter.findMany({ include: { entries: true } });
    expect(counters.filter(({ entries }) => entries.length !== ENTRIES)).toEqual([]);
    expect(await prisma.entry.count()).toBe(counters.length * ENTRIES);
    const stored = new Set(counters.map(({ entries }) => entries[0].label));
    expect(acknowledged.filter((label) => !stored.has(label))).toEqual([]);
    if (provider === "sqlite")
      expect(await prisma.$queryRawUnsafe("PRAGMA integrity_check")).toEqual([{ integrity_check: "ok" }]);
    report(`kill -9, ${provider}`, { kills, sent, acknowledged: acknowledged.length, stored: stored.size });
  },
  TIME_LIMIT,
);
