import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { openDatabase, providers } from "../support/databases.ts";
import { adding, atomic, changing, office } from "./office.ts";
import { killReplicas, type Replica, startPair } from "./replica.ts";
import { report, scaled, TIME_LIMIT, together } from "./scale.ts";
import { Traffic, watchLabels } from "./traffic.ts";

describe.if(providers.includes("postgresql"))("two replicas on one PostgreSQL", () => {
  let pair: [Replica, Replica];
  let prisma: any;

  beforeAll(async () => {
    const database = await openDatabase("postgresql", office);
    [prisma, pair] = [database.prisma, await startPair("postgresql", database.url as string)];
  }, TIME_LIMIT);
  afterAll(killReplicas);

  test(
    "lose no update among clients that read, modify and write with If-Match",
    async () => {
      const [clients, each] = [scaled(16, 50), scaled(2, 10)];
      const traffic = new Traffic();
      const { id } = await prisma.counter.create({ data: { value: 0, version: 1 } });
      await together(clients, async (client) => {
        for (let done = 0; done < each; traffic.expectNoFaults())
          if (await traffic.increment(pair[client % 2], pair[(client + done) % 2], id)) done++;
      });
      const { value, version } = await prisma.counter.findUnique({ where: { id } });
      expect([value, version]).toEqual([clients * each, clients * each + 1]);
      expect(traffic.statuses[412]).toBeGreaterThan(0);
      report("If-Match", { clients, value, ...traffic.statuses });
    },
    TIME_LIMIT,
  );

  test(
    "make one row for one idempotency key that both get at once",
    async () => {
      const keys = scaled(10, 200);
      const traffic = new Traffic();
      for (let key = 0; key < keys; key++) {
        const label = `key ${key}`;
        const answers = await together(4, (at) =>
          traffic.send(pair[at % 2], "POST /entries", adding("entry", { label }), { "idempotency-key": label }),
        );
        const rows = await prisma.entry.findMany({ where: { label } });
        expect(rows).toHaveLength(1);
        expect(answers.map(({ status, body }) => [status, body.data?.id])).toEqual(
          Array(4).fill([201, String(rows[0].id)]),
        );
        expect(answers.filter(({ headers }) => headers.has("idempotent-replayed"))).toHaveLength(3);
      }
      report("Idempotency", { keys, ...traffic.statuses });
    },
    TIME_LIMIT,
  );

  test(
    "show a committed write to the watchers of both, and a rolled-back one to neither",
    async () => {
      const rounds = scaled(4, 100);
      const traffic = new Traffic();
      const { id } = await prisma.entry.create({ data: { label: "start", amount: 7 } });
      await using first = await watchLabels(pair[0], { amount: 7 });
      await using second = await watchLabels(pair[1], { amount: 7 });
      const expected = [["start"]];
      for (let round = 0; round < rounds; round++) {
        const [writer, label] = [pair[round % 2], `round ${round}`];
        const undone = atomic([
          { op: "add", ...adding("entry", { label: "undone", amount: 7 }) },
          { op: "remove", ref: { type: "entry", id: "999999" } },
        ]);
        expect((await traffic.send(writer, "POST /operations", undone)).status).toBe(404);
        await traffic.send(writer, `PATCH /entries/${id}`, changing("entry", id, { label }));
        await Promise.all([first.sees(label), second.sees(label)]);
        expected.push([label]);
      }
      expect([first.seen, second.seen]).toEqual([expected, expected]);
      expect([first.connections(), second.connections()]).toEqual([1, 1]);
      report("Live", { rounds, ...traffic.statuses });
    },
    TIME_LIMIT,
  );
});
