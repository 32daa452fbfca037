// What a comparison is made of.
import type { Provider } from "elysia-jsonapi/prisma";
import type { ServerName } from "./contenders/contender.ts";
import { copyOf, type Database, type Durability } from "./databases.ts";
import type { Call, Workload } from "./workloads.ts";

/** A contender's place in a suite. */
export interface Entry {
  /** What `--contenders` calls it. Suites may share a name. */
  readonly name: string;
  readonly label: string;
  readonly server: ServerName;
  /** Its library, if that is one of the benchmark's own packages. They are installed on demand. */
  readonly package?: string;
  /** The one database that it runs on, if it does not run on all. */
  readonly only?: Provider;
  /** The same request, if this contender spells it in another way. */
  translate?(workload: string, call: Call): Call;
  /** What its documents have to share with ours, if they cannot be the same. */
  outline?(document: unknown): object;
  /** For some workloads, what a reader of its figures has to know. */
  readonly notes?: Record<string, string>;
}

/** A suite's data, and the requests that fit it. */
export interface Scenario {
  readonly title: string;
  readonly workloads: Workload[];
  /** A new database with the schema's tables and their rows. */
  seed(provider: Provider, synchronous: Durability): Promise<Database>;
  /** No workload writes, so the contenders can share one database. */
  readonly readOnly?: boolean;
  /** A query whose result changes with any write of the workloads. It shows that a refusal wrote nothing. */
  readonly fingerprint?: string;
}

export interface Suite {
  /** What `--workloads` calls them. No two suites share a name. */
  readonly workloadNames: readonly string[];
  /** Ours comes first, and the others have to answer as it does. */
  readonly entries: readonly [ours: Entry, ...rivals: Entry[]];
  /** Called only if the suite is to run. */
  load(): Promise<Scenario>;
}

export const runsOn = ({ only }: Entry, provider: Provider): boolean => (only ?? provider) === provider;

/** Where workloads write, each contender gets a fresh copy of the database, so none sees what another wrote. */
export const databaseFor = async ({ readOnly }: Scenario, seeded: Database): Promise<Database> =>
  readOnly ? seeded : copyOf(seeded);

export const callFor = ({ translate }: Entry, { name }: Workload, call: Call): Call => translate?.(name, call) ?? call;
