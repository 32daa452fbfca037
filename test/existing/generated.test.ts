import { expect, test } from "bun:test";
import { prismaStore } from "elysia-jsonapi/prisma";
import { failureOf } from "../client/connect.ts";
import { sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { serve } from "./depot.ts";
import { accounts, openLegacy } from "./legacy.ts";

test.each(sqlKinds)(
  "on %s, Prisma and the database fill in what is generated",
  async (provider) => {
    const prisma = await openLegacy(provider);
    const { client, api } = serve(accounts, prismaStore(prisma, { provider }));
    const ada = await client.account.create({ name: "Ada", token: "ignored" });
    const { key, token } = await prisma.account.findFirstOrThrow();
    expect(ada).toEqual({ type: "account", id: key, name: "Ada", plan: "free", token });
    expect([key, token]).toEqual([expect.stringMatching(/^c\w{24}$/), expect.stringMatching(/^[\da-f-]{36}$/)]);
    const [bo] = await client.atomic((tx) => [
      tx.account.update(tx.account.create({ name: "B", plan: "pro" }), { name: "Bo" }),
    ]);
    expect(bo).toMatchObject({ name: "Bo", plan: "pro" });
    expect((await failureOf(client.account.create({ id: "mine", name: "Cy" }))).status).toBe(403);
    expect((await failureOf(client.account.create({ name: "Cy", plan: null }))).status).toBe(422);
    const { schemas } = api.openapi().components;
    expect(schemas["Account.Create"].required).toEqual(["type", "attributes"]);
    expect(schemas["Account.CreateAttributes"].required).toEqual(["name"]);
  },
  SLOW,
);
