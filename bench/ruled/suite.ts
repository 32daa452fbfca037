// Writes as an application makes them: under a membership rule two relationships away, a hook and a version.
import type { Suite } from "../suite.ts";
import { fingerprint, seed } from "./dataset.ts";
import { workloadNames, workloads } from "./workloads.ts";

export const ruledSuite: Suite = {
  workloadNames,
  entries: [
    { name: "ours", label: "Ours", server: "ruledOurs" },
    { name: "prisma", label: "Prisma by hand", server: "ruledPrisma" },
  ],
  load: async () => ({ title: "writes under a rule, a hook and a version", workloads, seed, fingerprint }),
};
