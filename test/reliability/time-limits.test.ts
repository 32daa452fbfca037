import { describe, expect, test } from "bun:test";
import { sql, t } from "elysia-jsonapi";
import { sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { concurrentKinds, contest, gate } from "./contest.ts";
import { adding, changing } from "./office.ts";
import { until } from "./scale.ts";

const LIMIT = 300;

const retitle = (id: number) => changing("paper", id, { title: "Changed" });
const twoChanges = [1, 2].map((id) => ({ op: "update", ...retitle(id) }));
const lockSecond = (prisma) => prisma.paper.updateMany({ where: { id: 2 }, data: { owner: "bob" } });

function expectUnavailable({ status, headers, error }) {
  expect([status, error?.code, headers.get("retry-after")]).toEqual([503, "unavailable", "1"]);
}

/** On a busy machine, a sound request may pass these short limits too. */
const recovers = (site) =>
  until("a write succeeds", async () => {
    const { status } = await site.atomic([{ op: "add", ...adding("reader", { name: "Next" }) }]);
    expect([200, 503]).toContain(status);
    return status === 200;
  });

describe.each(concurrentKinds)("on %s", (provider) => {
  test(
    "an exhausted pool answers reads and writes with 503, until a connection is free",
    async () => {
      const pause = gate();
      const driver =
        provider === "mysql"
          ? { acquireTimeout: 3 * LIMIT, connectTimeout: 2 * LIMIT }
          : { connectionTimeout: 3 * LIMIT };
      await using site = await contest(provider, (api) => api.after("paper", "update", pause.hook), {
        poolSize: 1,
        driver,
      });
      using _opened = pause;
      await recovers(site);
      const holder = site.patch("/papers/1", retitle(1));
      await pause.reached;
      const entry = adding("entry", { label: "Refused" });
      const answers = [site.get("/papers"), site.post("/entries", entry), site.delete("/papers/2")];
      (await Promise.all(answers)).forEach(expectUnavailable);
      pause.open();
      expect((await holder).status).toBe(200);
      await recovers(site);
      expect([await site.titles(), await site.prisma.entry.count()]).toEqual([["Changed", "Draft"], 0]);
    },
    SLOW,
  );

  const limits: [string, object][] = [
    ["the store's statementTimeout", { store: { statementTimeout: LIMIT } }],
    ["transactionTimeout", { store: { transactionTimeout: LIMIT } }],
  ];
  if (provider === "postgresql")
    limits.push(["the adapter's statementTimeout", { driver: { statementTimeout: LIMIT } }]);

  test.each(limits)(
    "a statement that is stuck past %s is a 503, and its transaction is undone",
    async (_, settings) => {
      await using site = await contest(provider, undefined, { poolSize: 1, ...settings });
      const rival = await site.rival(lockSecond);
      await until(
        "the answer comes before the database has given up the wait",
        async () => {
          expectUnavailable(await site.atomic(twoChanges));
          return "driver" in settings || (await site.waiting()) > 0;
        },
        120,
      );
      await rival.commit();
      await recovers(site);
      expect(await site.titles()).toEqual(["Draft", "Draft"]);
    },
    SLOW,
  );
});

describe.if(concurrentKinds.includes("postgresql"))("on postgresql", () => {
  test(
    "a connection whose ROLLBACK timed out does not bring its writes into the next transaction",
    async () => {
      // Behind a pooler the server has no limit, and the driver alone gives up: on the statement, then on the ROLLBACK.
      const driver = { pooled: true, statementTimeout: 1 };
      await using site = await contest("postgresql", undefined, { poolSize: 1, driver });
      const rival = await site.rival(lockSecond);
      expectUnavailable(await site.atomic(twoChanges));
      await Bun.sleep(1300);
      await rival.commit();
      await recovers(site);
      expect(await site.titles()).toEqual(["Draft", "Draft"]);
    },
    SLOW,
  );

  test(
    "a hook that swallows the cancelling of its read cannot get the write acknowledged",
    async () => {
      const swallow = ({ db }) => db.entry.list().catch(() => {});
      await using site = await contest("postgresql", (api) => api.after("paper", "delete", swallow), {
        driver: { statementTimeout: LIMIT },
      });
      await site.rival((prisma) => prisma.$executeRawUnsafe('LOCK TABLE "Entry"'));
      expectUnavailable(await site.delete("/papers/1"));
      expect(await site.titles()).toEqual(["Draft", "Draft"]);
    },
    SLOW,
  );

  test(
    "a hook that swallows an error in its SQL cannot get the write acknowledged",
    async () => {
      const swallow = ({ db }) => db.team.list({ where: { broken: true } }).catch(() => {});
      await using site = await contest("postgresql", (api) =>
        api.filter("team", "broken", t.Boolean(), () => sql`1 / 0 = 1`).after("paper", "delete", swallow),
      );
      expect((await site.delete("/papers/1")).status).toBe(500);
      expect(String(site.logged)).toContain("division by zero");
      expect(await site.titles()).toEqual(["Draft", "Draft"]);
    },
    SLOW,
  );
});

test.each(sqlKinds)(
  "on %s, a transaction whose hook hangs is a 503, frees its locks, and takes no late write",
  async (provider) => {
    using pause = gate();
    const late = Promise.withResolvers<string>();
    async function hang({ db }) {
      await pause.hook();
      late.resolve(
        await db.entry.create({ label: "Late" }).then(
          () => "written",
          () => "refused",
        ),
      );
    }
    await using site = await contest(provider, (api) => api.after("paper", "update", hang), {
      poolSize: 1,
      store: { transactionTimeout: 2 * LIMIT },
    });
    let hasHung = false;
    void pause.reached.then(() => {
      hasHung = true;
    });
    await until("the hook is reached in time", async () => {
      expectUnavailable(await site.patch("/papers/1", retitle(1)));
      return hasHung;
    });
    await site.prisma.paper.updateMany({ data: { owner: "bob" } });
    await recovers(site);
    pause.open();
    expect(await late.promise).toBe("refused");
    expect([await site.titles(), await site.prisma.entry.count()]).toEqual([["Draft", "Draft"], 0]);
  },
  SLOW,
);

test(
  "on sqlite, a file that another connection keeps locked is a 503 for writes, and is still read",
  async () => {
    await using site = await contest("sqlite", undefined, { driver: { busyTimeout: 20 } });
    const rival = await site.rival(lockSecond);
    expectUnavailable(await site.patch("/papers/1", retitle(1)));
    expectUnavailable(await site.atomic(twoChanges));
    expect((await site.get("/papers")).ids).toEqual(["1", "2"]);
    await rival.commit();
    await recovers(site);
    expect(await site.titles()).toEqual(["Draft", "Draft"]);
  },
  SLOW,
);
