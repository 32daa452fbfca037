import { parseArgs } from "node:util";
import type { Provider } from "elysia-jsonapi/prisma";
import { type Durability, postgresUrl } from "./databases.ts";
import { type Entry, runsOn } from "./suite.ts";
import { suites } from "./suites.ts";

const namesOf = (entries: readonly Entry[]): string[] => [...new Set(entries.map(({ name }) => name))];

const contenderNames = namesOf(suites.flatMap((suite) => suite.entries));
const workloadNames = suites.flatMap((suite) => suite.workloadNames);
const modes = ["process", "http"] as const;
const checks = ["rows", "document", "shapes", "startup", "questions"] as const;

export type Mode = (typeof modes)[number];

export interface Options {
  readonly databases: Provider[];
  readonly workloads: string[];
  /** Only those that have one of the chosen workloads, on one of the chosen databases. */
  readonly contenders: string[];
  /** Those of the benchmark's own packages that this run needs. */
  readonly packages: string[];
  readonly modes: Mode[];
  readonly rounds: number;
  readonly milliseconds: number;
  readonly connections: number;
  readonly synchronous: Durability;
  readonly scaling: boolean;
  readonly checks: (typeof checks)[number][];
  readonly tracks: number;
  readonly requests: number;
  readonly dearest: boolean;
  readonly seed: number;
  readonly candidates: number;
  readonly seconds: number;
}

const usage = `Lists are separated by commas, and default to everything.

  -d, --databases    sqlite,postgresql (PostgreSQL needs TEST_POSTGRES_URL)
  -w, --workloads    ${workloadNames}
  -c, --contenders   ${contenderNames}
  -m, --modes        ${modes}
  -r, --rounds       Rounds for each figure (15)
  -t, --time         Milliseconds in a round (150). The warm-up takes two rounds' time
      --connections  Requests in flight over HTTP (8)
      --synchronous  full, or normal to commit without waiting for the disk (full)

      --scaling      Measure how costs grow, instead of comparing contenders
      --checks       ${checks}
      --tracks       Rows in the large table (1000000)
      --requests     Requests of changing shapes (200000)

      --dearest      Search for the dearest requests within the default limits, and measure what they cost others
      --seed         Seed of the search (1)
      --candidates   Requests to try on each database (300)
      --seconds      The most time to search for on each database (150)`;

function refuse(problem: string): never {
  console.error(`${problem}\n\n${usage}`);
  process.exit(2);
}

/** The chosen names, in their usual order. */
function choose<Name extends string>(given: string | undefined, names: readonly Name[]): Name[] {
  const chosen = given?.split(",") ?? [...names];
  for (const name of chosen) if (!names.includes(name as Name)) refuse(`"${name}" is not one of ${names.join(", ")}.`);
  return names.filter((name) => chosen.includes(name));
}

const count = (given: string): number =>
  /^[1-9]\d*$/.test(given) ? Number(given) : refuse(`"${given}" is not a positive integer.`);

export function readOptions(): Options {
  const { values } = parseArgs({
    options: {
      databases: { type: "string", short: "d" },
      workloads: { type: "string", short: "w" },
      contenders: { type: "string", short: "c" },
      modes: { type: "string", short: "m" },
      rounds: { type: "string", short: "r", default: "15" },
      time: { type: "string", short: "t", default: "150" },
      connections: { type: "string", default: "8" },
      synchronous: { type: "string", default: "full" },
      scaling: { type: "boolean", default: false },
      checks: { type: "string" },
      tracks: { type: "string", default: "1000000" },
      requests: { type: "string", default: "200000" },
      dearest: { type: "boolean", default: false },
      seed: { type: "string", default: "1" },
      candidates: { type: "string", default: "300" },
      seconds: { type: "string", default: "150" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) {
    console.log(usage);
    process.exit(0);
  }
  const workloads = choose(values.workloads, workloadNames);
  const databases = choose<Provider>(values.databases, postgresUrl ? ["sqlite", "postgresql"] : ["sqlite"]);
  const able = suites
    .filter((suite) => suite.workloadNames.some((name) => workloads.includes(name)))
    .flatMap((suite) => suite.entries)
    .filter((entry) => databases.some((provider) => runsOn(entry, provider)));
  const wanted = choose(values.contenders, contenderNames);
  const entries = able.filter(({ name }) => wanted.includes(name));
  if (entries.length === 0) refuse(`Only ${namesOf(able).join(", ")} have these workloads on these databases.`);
  return {
    databases,
    workloads,
    contenders: namesOf(entries),
    packages: values.scaling || values.dearest ? [] : entries.flatMap((entry) => entry.package ?? []),
    modes: choose(values.modes, modes),
    rounds: count(values.rounds),
    milliseconds: count(values.time),
    connections: count(values.connections),
    synchronous: choose<Durability>(values.synchronous, ["full", "normal"])[0] ?? "full",
    scaling: values.scaling,
    checks: choose(values.checks, checks),
    tracks: count(values.tracks),
    requests: count(values.requests),
    dearest: values.dearest,
    seed: count(values.seed),
    candidates: count(values.candidates),
    seconds: count(values.seconds),
  };
}
