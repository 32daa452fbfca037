import { afterEach, expect, test } from "bun:test";
import { SQL } from "bun";
import { postgres, prismaSchema } from "elysia-jsonapi/prisma";
import { migrationSql } from "../../src/cli/schema-engine.ts";
import { runScript } from "../support/databases.ts";
import { canStartCluster, startCluster } from "./cluster.ts";
import { adding, atomic, office } from "./office.ts";
import { killReplicas, startPair } from "./replica.ts";
import { report, scaled, TIME_LIMIT, together, until } from "./scale.ts";
import { Traffic, watchLabels } from "./traffic.ts";

afterEach(killReplicas);

test.if(canStartCluster)(
  "while PostgreSQL restarts under load errors are 503s, and then service and live queries resume",
  async () => {
    const [restarts, clients] = [scaled(2, 10), scaled(12, 50)];
    await using cluster = await startCluster();
    const tables = await migrationSql("postgresql", undefined, prismaSchema(office, { provider: "postgresql" }));
    await runScript("postgresql", cluster.url, tables);
    const pair = await startPair("postgresql", cluster.url);
    await using watcher = await watchLabels(pair[1], { amount: 7 });
    const traffic = new Traffic();
    /** How many rows each acknowledged write must have made. */
    const acknowledged = new Map<string, number>();
    let isLoaded = true;

    async function step(client: number, label: string): Promise<boolean> {
      const [replica, entry] = [pair[client % 2], adding("entry", { label })];
      const kind = (client >> 1) % 4;
      if (kind === 0) return (await traffic.send(replica, "GET /entries?include=counter")).ok;
      const { ok } = await (kind === 1
        ? traffic.send(replica, "POST /operations", atomic(Array(3).fill({ op: "add", ...entry })))
        : traffic.send(replica, "POST /entries", entry, kind === 2 ? { "idempotency-key": label } : {}));
      if (ok) acknowledged.set(label, kind === 1 ? 3 : 1);
      // Only a write with a key may be repeated: any other may have been committed all the same.
      return ok || kind !== 2;
    }

    const load = together(clients, async (client) => {
      for (let turn = 0; isLoaded; await Bun.sleep(10)) if (await step(client, `${client} ${turn}`)) turn++;
    });
    load.catch(() => {});
    try {
      for (let restart = 0; restart < restarts; restart++) {
        const written = acknowledged.size;
        await until("writes succeed", () => acknowledged.size > written + clients);
        await cluster.stop(restart % 2 === 0 ? "fast" : "immediate");
        const refused = traffic.statuses[503] ?? 0;
        await until("requests are refused", () => traffic.statuses[503] > refused + clients);
        await cluster.start();
        // This is likely to be written before the other replica listens again.
        const label = `restart ${restart}`;
        const marker = [adding("entry", { label, amount: 7 }), { "idempotency-key": label }] as const;
        await until("a write succeeds", async () => (await traffic.send(pair[0], "POST /entries", ...marker)).ok);
        await watcher.sees(label);
      }
    } finally {
      isLoaded = false;
      await load;
    }
    traffic.expectNoFaults();
    expect(pair.map(({ child }) => child.exitCode ?? child.signalCode)).toEqual([null, null]);

    // With nothing else going on, only a notification can bring this one.
    await traffic.send(pair[0], "POST /entries", adding("entry", { label: "last", amount: 7 }));
    await watcher.sees("last");
    expect(watcher.connections()).toBe(1);

    await using sql = new SQL(cluster.url, { max: 1 });
    const rows = await sql`SELECT label, count(*)::int AS n FROM "Entry" GROUP BY label`.values();
    const stored = new Map<string, number>(rows);
    expect([...acknowledged].filter(([label, count]) => stored.get(label) !== count)).toEqual([]);
    expect([...stored].filter(([, count]) => count !== 1 && count !== 3)).toEqual([]);
    const unacknowledged = stored.size - acknowledged.size - restarts - 1;
    report("Restart", { restarts, clients, acknowledged: acknowledged.size, unacknowledged, ...traffic.statuses });
  },
  TIME_LIMIT,
);

test("a connection that PostgreSQL ends in the moment that it is ready does not end the process", async () => {
  const message = (type: string, body: string) => `${type}\0\0\0${String.fromCharCode(body.length + 4)}${body}`;
  const greeting = message("R", "\0\0\0\0") + message("Z", "I") + message("E", "SFATAL\0C57P01\0Mterminating\0\0");
  using server = Bun.listen({
    hostname: "127.0.0.1",
    port: 0,
    socket: { data: (socket) => void socket.end(greeting) },
  });
  const adapter = await postgres(`postgres://app@127.0.0.1:${server.port}/app`).connect();
  // An error event that nothing listens to would fail this test as an uncaught exception.
  expect(await adapter.startTransaction().catch(String)).toContain("not queryable");
  await adapter.dispose();
});
