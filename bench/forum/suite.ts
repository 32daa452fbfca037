// Reads on a large table, beside the libraries that people choose for speed.
import type { Suite } from "../suite.ts";
import { createForum } from "./dataset.ts";
import { records } from "./records.ts";
import { inRivalTerms, workloadNames, workloads } from "./workloads.ts";

/** The rivals have routes of their own, and all but the last answer with plain nested rows. */
const rival = { translate: inRivalTerms, outline: records };

export const forumSuite: Suite = {
  workloadNames,
  entries: [
    { name: "ours", label: "Ours", server: "forumOurs" },
    { name: "drizzle", label: "Drizzle", server: "forumDrizzle", package: "drizzle-orm", ...rival },
    {
      name: "postgraphile",
      label: "PostGraphile",
      server: "forumPostgraphile",
      package: "postgraphile",
      only: "postgresql",
      ...rival,
    },
    { name: "prisma", label: "Prisma by hand", server: "forumPrisma", ...rival },
    { name: "driver", label: "Driver by hand", server: "forumDriver", ...rival },
    { name: "documents", label: "Driver, as JSON:API", server: "forumDocuments", ...rival },
  ],
  load: async () => ({ title: "reads on a million rows", workloads, seed: createForum, readOnly: true }),
};
