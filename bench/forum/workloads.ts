import { type Call, scatter, type Workload } from "../workloads.ts";
import { CHANNELS, POSTS } from "./dataset.ts";
import { CHANNELS_IN_PAGE, LATEST, POSTS_IN_PAGE } from "./pages.ts";

export const workloadNames = ["forum-one", "forum-to-ones", "forum-latest"] as const;

/** A full page that starts after some id, anywhere in the table. With an offset, skipping rows would be all the work. */
const page = (n: number, size: number, rows: number): string =>
  `filter[id][gt]=${scatter(n, rows - size + 1)}&page[size]=${size}`;

const latestPosts = `include=posts&includeSort[posts]=-createdAt,-id&includeLimit[posts]=${LATEST}`;

export const workloads: Workload<(typeof workloadNames)[number]>[] = [
  { name: "forum-one", label: "One record", call: (n) => ({ path: `/posts/${1 + scatter(n, POSTS)}` }) },
  {
    name: "forum-to-ones",
    label: `${POSTS_IN_PAGE} records with two to-ones`,
    call: (n) => ({ path: `/posts?${page(n, POSTS_IN_PAGE, POSTS)}&include=author,channel` }),
  },
  {
    name: "forum-latest",
    label: `${CHANNELS_IN_PAGE} parents with their latest ${LATEST} children`,
    call: (n) => ({ path: `/channels?${page(n, CHANNELS_IN_PAGE, CHANNELS)}&${latestPosts}` }),
  },
];

/** The same request to a rival, whose routes have their includes and page sizes built in. */
export const inRivalTerms = (_: string, { path }: Call): Call => ({
  path: path.replace(/\?filter\[id\]\[gt\]=(\d+).*/, "?after=$1"),
});
