import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { jsonapi } from "elysia-jsonapi";
import { type Provider, postgres, prismaSchema, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import { clientClass, openDatabase, sqlKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { office } from "./office.ts";
import { until } from "./scale.ts";

/** The databases whose write transactions overlap. */
export const concurrentKinds = sqlKinds.filter((kind) => kind !== "sqlite");

const waiters = {
  postgresql: "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'",
  mysql: `SELECT id FROM information_schema.innodb_trx JOIN information_schema.processlist ON id = trx_mysql_thread_id
    WHERE db = database() AND trx_state = 'LOCK WAIT'`,
};

/** A place where a hook stops until the test lets it go on. */
export function gate() {
  const [reached, opened] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  return {
    reached: reached.promise,
    open: () => opened.resolve(),
    hook: () => {
      reached.resolve();
      return opened.promise;
    },
    [Symbol.dispose]: () => opened.resolve(),
  };
}

interface Settings {
  poolSize?: number;
  /** Options of `postgres()`. */
  driver?: object;
  /** Options of `prismaStore()`. */
  store?: object;
}

function adapterOf(provider: Provider, url: string, { poolSize = 4, driver }: Settings) {
  if (provider === "sqlite") return sqlite(url, driver);
  if (provider === "postgresql") return postgres(url, { poolSize, ...driver });
  return new PrismaMariaDb(
    `${url.replace("mysql:", "mariadb:")}?${new URLSearchParams({ connectionLimit: String(poolSize), ...driver })}`,
  );
}

/** An API in this process, and a rival that uses its database directly. Ada is in team 1, and owns papers 1 and 2. */
export async function contest(provider: Provider, extend = (api) => api, settings: Settings = {}) {
  const { prisma, url } = await openDatabase(provider, office);
  await prisma.team.createMany({ data: [{ name: "One" }, { name: "Two" }] });
  await prisma.membership.create({ data: { user: "ada", teamId: 1 } });
  await prisma.paper.createMany({ data: Array(2).fill({ title: "Draft", owner: "ada", teamId: 1 }) });
  const PrismaClient = await clientClass(prismaSchema(office, { provider }));
  const own = new PrismaClient({ adapter: adapterOf(provider, url as string, settings) });
  const logged: unknown[] = [];
  const store = prismaStore(own, { provider, ...settings.store });
  const api = extend(jsonapi(office, { store, defaultAccess: "allow", logError: (error) => logged.push(error) }));
  const rivals: (() => Promise<unknown>)[] = [];
  const waiting = async (): Promise<number> => (await prisma.$queryRawUnsafe(waiters[provider])).length;

  return {
    ...http(api),
    prisma,
    logged,
    waiting,
    titles: async () => (await prisma.paper.findMany({ orderBy: { id: "asc" } })).map(({ title }) => title),

    /** Does some work in a transaction, and leaves that open. */
    async rival(work: (transaction) => Promise<unknown>) {
      const pause = gate();
      let transaction: any;
      const ended = prisma.$transaction(
        async (given) => {
          transaction = given;
          await work(given);
          await pause.hook();
        },
        { timeout: SLOW, maxWait: SLOW, isolationLevel: provider === "sqlite" ? undefined : "ReadCommitted" },
      );
      await Promise.race([pause.reached, ended]);
      const commit = () => {
        pause.open();
        return ended;
      };
      rivals.push(commit);
      return { transaction, commit };
    },

    /** Whether this work comes to wait for a lock, as one of `count`, before it has ended. */
    async waits(work: Promise<unknown>, count = 1): Promise<boolean> {
      let hasEnded = false;
      const end = () => {
        hasEnded = true;
      };
      work.then(end, end);
      // InnoDB refreshes its list of transactions only if that was not read for 100 ms.
      const pause = provider === "mysql" ? 120 : 10;
      await Bun.sleep(pause);
      await until("the work waits or ends", async () => hasEnded || (await waiting()) >= count, pause);
      return !hasEnded;
    },

    async [Symbol.asyncDispose]() {
      await Promise.allSettled(rivals.map((commit) => commit()));
      await own.$disconnect();
    },
  };
}
