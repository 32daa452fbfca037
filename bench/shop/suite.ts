// Reads and plain writes on the playground's shop.
import { jsonapi, memoryStore } from "elysia-jsonapi";
import type { Provider } from "elysia-jsonapi/prisma";
import { openDatabase } from "../../playground/database.ts";
import { shop } from "../../playground/resources.ts";
import { seed } from "../../playground/seed/seed.ts";
import { inZenStackTerms } from "../contenders/zenstack-calls.ts";
import { analyze, createDatabase, type Database, type Durability } from "../databases.ts";
import type { Suite } from "../suite.ts";
import { outline } from "../verify.ts";
import { type Dataset, loadDataset } from "./dataset.ts";
import { workloadNames, workloadsFor } from "./workloads.ts";

async function seededDatabase(provider: Provider, { tables }: Dataset, synchronous: Durability): Promise<Database> {
  const database = await createDatabase(provider, synchronous);
  const opened = await openDatabase(database.url);
  await seed(opened, jsonapi(shop, { store: memoryStore(), defaultAccess: "allow" }).describe(), tables);
  await opened.prisma.$disconnect();
  await analyze(database);
  return database;
}

export const shopSuite: Suite = {
  workloadNames,
  entries: [
    { name: "ours", label: "Ours", server: "ours" },
    {
      name: "zenstack",
      label: "ZenStack",
      server: "zenstack",
      package: "@zenstackhq/server",
      translate: inZenStackTerms,
      outline,
      notes: {
        atomic: "ZenStack has no atomic operations. Its figures there are for its RPC transaction, with plain rows.",
      },
    },
    { name: "prisma", label: "Prisma by hand", server: "prisma" },
    { name: "driver", label: "Driver by hand", server: "driver" },
  ],
  async load() {
    const dataset = await loadDataset();
    return {
      title: dataset.name,
      workloads: workloadsFor(dataset),
      seed: (provider, synchronous) => seededDatabase(provider, dataset, synchronous),
    };
  },
};
