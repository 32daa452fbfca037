import { describe, expect, test } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { prismaStore } from "elysia-jsonapi/prisma";
import { openDatabase, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";

const memos = schema(resource("memo").attr("text", t.String()));

describe.each(sqlKinds)("on %s", (provider) => {
  test(
    "a client whose private fields are gone is served through its public API",
    async () => {
      const { prisma } = await openDatabase(provider, memos);
      const publicPart = (client) => ({
        memo: client.memo,
        $connect: client.$connect,
        $queryRawUnsafe: (...args) => client.$queryRawUnsafe(...args),
        $executeRawUnsafe: (...args) => client.$executeRawUnsafe(...args),
        $transaction: (work, options) => client.$transaction((inner) => work(publicPart(inner)), options),
      });
      const writes: string[] = [];
      const { memo }: any = jsonapi(memos, {
        store: prismaStore(publicPart(prisma), { provider }),
        defaultAccess: "allow",
      })
        .onEvent(({ text = "" }: any) => /^(prisma|INSERT|UPDATE|DELETE)/.test(text) && writes.push(text))
        .caller();
      const [first, second] = await memo.createMany([{ text: "a" }, { text: "b" }]);
      await memo.update(first, { text: "c" });
      await memo.delete(second);
      expect((await memo.list()).data).toEqual([{ type: "memo", id: "1", text: "c" }]);
      expect(writes.map((text) => text.split(".")[0])).toEqual(new Array(4).fill("prisma"));
    },
    SLOW,
  );
});
