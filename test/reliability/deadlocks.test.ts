import { describe, expect, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { concurrentKinds, contest, gate } from "./contest.ts";
import { adding, changing } from "./office.ts";

const retitle = (id: number) => ({ op: "update", ...changing("paper", id, { title: "Changed" }) });
const rename = { op: "update", ...changing("team", 2, { name: "Changed" }) };
const touch = (prisma, id: number) => prisma.paper.updateMany({ where: { id }, data: { owner: "bob" } });

describe.each(concurrentKinds)("a deadlock on %s", (provider) => {
  /** Makes a request that locks paper 1, team 2 and then paper 2 lose a deadlock. */
  async function lose(site: Awaited<ReturnType<typeof contest>>, request: () => Promise<any>) {
    const rival = await site.rival(async (prisma) => {
      // InnoDB undoes the transaction that has written less.
      await prisma.reader.createMany({ data: Array(50).fill({ name: "Ballast" }) });
      await touch(prisma, 2);
    });
    const blocker = await site.rival((prisma) => prisma.team.updateMany({ where: { id: 2 }, data: { name: "Held" } }));
    const answer = request();
    expect(await site.waits(answer)).toBe(true);
    const crossing = Promise.resolve(touch(rival.transaction, 1));
    expect(await site.waits(crossing, 2)).toBe(true);
    // PostgreSQL undoes the one that finds the cycle. Each looks once, a second after it began to wait.
    if (provider === "postgresql") await Bun.sleep(1100);
    await blocker.commit();
    await crossing;
    await rival.commit();
    return answer;
  }

  test(
    "is run again, unseen by the caller, if no hook ran",
    async () => {
      await using site = await contest(provider);
      const entry = { op: "add", ...adding("entry", { label: "Once" }) };
      const { status } = await lose(site, () => site.atomic([entry, retitle(1), rename, retitle(2)]));
      expect([status, await site.titles(), site.logged]).toEqual([200, ["Changed", "Changed"], []]);
      // The first attempt used up the id 1.
      expect((await site.prisma.entry.findMany()).map(({ id }) => id > 1)).toEqual([true]);
    },
    SLOW,
  );

  test(
    "is a 503 if a hook ran, which does not run again",
    async () => {
      let calls = 0;
      await using site = await contest(provider, (api) => api.after("paper", "update", () => void calls++));
      const { status, headers } = await lose(site, () => site.atomic([retitle(1), rename, retitle(2)]));
      expect([status, headers.get("retry-after"), calls]).toEqual([503, "1", 1]);
      expect(await site.titles()).toEqual(["Draft", "Draft"]);
    },
    SLOW,
  );

  test(
    "that a hook swallows is still a 503, and nothing before or after it is written",
    async () => {
      let committed = false;
      await using site = await contest(provider, (api) =>
        api.before("paper", "update", async ({ id, db, afterCommit }) => {
          if (id !== "1") return;
          afterCommit(() => {
            committed = true;
          });
          await db.team.update("2", { name: "Changed" });
          await db.paper.update("2", { title: "By the hook" }).catch(() => {});
          await db.entry.create({ label: "Afterwards" }).catch(() => {});
        }),
      );
      const { status } = await lose(site, () => site.patch("/papers/1", changing("paper", 1, { title: "Changed" })));
      expect([status, committed]).toEqual([503, false]);
      expect([await site.titles(), await site.prisma.entry.count()]).toEqual([["Draft", "Draft"], 0]);
    },
    SLOW,
  );

  test(
    "does not arise between two writes that link to one versioned record",
    async () => {
      const [pause, overlap] = [gate(), gate()];
      const gates = [pause, overlap];
      overlap.open();
      await using site = await contest(provider, (api) =>
        api.policy("counter", { read: { value: 0 } }).before("entry", "create", () => gates.shift()?.hook()),
      );
      using _opened = pause;
      await site.prisma.counter.create({ data: { value: 0, version: 1 } });
      const entry = adding("entry", { label: "Linked" }, { counter: { data: { type: "counter", id: "1" } } });
      const first = site.post("/entries", entry);
      await pause.reached;
      const second = site.post("/entries", entry);
      // Were the second let in now, each would hold a share of the counter that the other needs whole.
      expect(await site.waits(Promise.race([second, overlap.reached]))).toBe(true);
      pause.open();
      expect([(await first).status, (await second).status]).toEqual([201, 201]);
      expect((await site.prisma.counter.findFirst()).version).toBe(3);
    },
    SLOW,
  );
});
