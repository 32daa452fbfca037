// The store contract under Node's own runner, on SQLite files that `migrate` makes.
import { after, test } from "node:test";
import { migrate } from "elysia-jsonapi/migrate";
import { contractSchema, testStoreContract } from "elysia-jsonapi/testing";
import { open } from "./store.ts";

const { client, migrations } = JSON.parse(process.argv[2]);
const clients = [];
after(() => Promise.all(clients.map((prisma) => prisma.$disconnect())));

testStoreContract({
  test,
  async open(held) {
    if (held !== contractSchema) throw new Error("There is no client for this schema.");
    const url = `file:${migrations}/${clients.length}.db`;
    await migrate({ url, migrations });
    const { store, prisma } = await open({ kind: "sqlite", url, client });
    clients.push(prisma);
    return store;
  },
});
