import { describe, expect, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { concurrentKinds, contest, gate } from "./contest.ts";
import { adding, changing } from "./office.ts";

const retitle = changing("paper", 1, { title: "Changed" });
const owned = { owner: "ada" };
const ofHerTeam = { team: { memberships: { some: { user: "ada" } } } };
const handOver = (prisma) => prisma.paper.updateMany({ where: { id: 1 }, data: { owner: "bob" } });
const revoke = (prisma) => prisma.membership.deleteMany();
const toTeam = (id: string) => ({ team: { data: { type: "team", id } } });

const races = [
  { name: "the row changes owner", rule: owned, change: handOver },
  { name: "a membership is revoked", rule: ofHerTeam, change: revoke },
  {
    name: "a membership passes to another user",
    rule: ofHerTeam,
    change: (prisma) => prisma.membership.updateMany({ data: { user: "bob" } }),
  },
  {
    name: "the row moves to another team",
    rule: ofHerTeam,
    change: (prisma) => prisma.paper.updateMany({ where: { id: 1 }, data: { teamId: 2 } }),
  },
  {
    name: "a many-to-many link is removed",
    rule: { readers: { some: { name: "ada" } } },
    change: (prisma) => prisma.paperReaders.deleteMany(),
  },
];

describe.each(concurrentKinds)("a rule and its write, on %s", (provider) => {
  async function open(extend) {
    const site = await contest(provider, extend);
    await site.prisma.reader.create({ data: { name: "ada" } });
    await site.prisma.paperReaders.create({ data: { paperId: 1, readerId: 1 } });
    return site;
  }

  for (const { name, rule, change } of races) {
    test(
      `are refused if ${name} just before`,
      async () => {
        await using site = await open((api) => api.policy("paper", { write: rule }));
        const rival = await site.rival(change);
        const answer = site.patch("/papers/1", retitle);
        expect(await site.waits(answer)).toBe(true);
        await rival.commit();
        expect([(await answer).status, await site.titles()]).toEqual([403, ["Draft", "Draft"]]);
      },
      SLOW,
    );

    // A delete is not checked again afterwards, so only its locks protect it.
    test(
      `end before ${name}, once the rule has passed`,
      async () => {
        const pause = gate();
        await using site = await open((api) =>
          api.policy("paper", { write: rule }).before("paper", "delete", pause.hook),
        );
        using _opened = pause;
        const answer = site.delete("/papers/1");
        await pause.reached;
        const changed = Promise.resolve(change(site.prisma));
        expect(await site.waits(changed)).toBe(true);
        pause.open();
        expect((await answer).status).toBe(204);
        // On MySQL the rival can lose a deadlock with the cascade, which is as good as having come later.
        await changed.catch(() => {});
      },
      SLOW,
    );
  }

  test(
    "create nothing under a membership that is being revoked",
    async () => {
      await using site = await open((api) => api.policy("paper", { write: ofHerTeam }));
      const rival = await site.rival(revoke);
      const answer = site.post("/papers", adding("paper", { title: "New", ...owned }, toTeam("1")));
      expect(await site.waits(answer)).toBe(true);
      await rival.commit();
      expect([(await answer).status, await site.titles()]).toEqual([403, ["Draft", "Draft"]]);
    },
    SLOW,
  );

  test(
    "do not link a child that changes hands meanwhile",
    async () => {
      await using site = await open((api) => api.policy("paper", { write: owned }));
      const rival = await site.rival(handOver);
      const answer = site.post("/teams/2/relationships/papers", { data: [{ type: "paper", id: "1" }] });
      expect(await site.waits(answer)).toBe(true);
      await rival.commit();
      expect((await answer).status).toBe(403);
      expect(await site.prisma.paper.count({ where: { teamId: 2 } })).toBe(0);
    },
    SLOW,
  );

  test(
    "do not unlink a child that has just moved to another parent",
    async () => {
      await using site = await open((api) => api);
      const rival = await site.rival((prisma) => prisma.paper.updateMany({ where: { id: 1 }, data: { teamId: 2 } }));
      const answer = site.delete("/teams/1/relationships/papers", { data: [{ type: "paper", id: "1" }] });
      expect(await site.waits(answer)).toBe(true);
      await rival.commit();
      expect((await answer).status).toBe(204);
      expect(await site.prisma.paper.count({ where: { teamId: 2 } })).toBe(1);
    },
    SLOW,
  );

  test(
    "do not link to a target that is being hidden",
    async () => {
      await using site = await open((api) => api.policy("team", { read: { name: { in: ["One", "Two"] } } }));
      const rival = await site.rival((prisma) => prisma.team.updateMany({ where: { id: 2 }, data: { name: "Shut" } }));
      const answer = site.patch("/papers/1/relationships/team", toTeam("2").team);
      expect(await site.waits(answer)).toBe(true);
      await rival.commit();
      expect((await answer).error.code).toBe("related_not_found");
    },
    SLOW,
  );
});
