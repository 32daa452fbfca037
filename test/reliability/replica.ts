import { type Provider, prismaSchema } from "elysia-jsonapi/prisma";
import { atEnd, clientFolder } from "../support/databases.ts";
import { office } from "./office.ts";

const running = new Set<Bun.Subprocess>();

/** For `afterEach`. */
export async function killReplicas(): Promise<void> {
  for (const child of running) child.kill("SIGKILL");
  await Promise.all([...running].map((child) => child.exited));
}

atEnd(killReplicas);

/** Runs `server.ts` in a process of its own, on a free loopback port. */
export async function startReplica(provider: Provider, url: string) {
  const client = `${await clientFolder(prismaSchema(office, { provider }))}/generated/client.ts`;
  const listening = Promise.withResolvers<number>();
  const holding = Promise.withResolvers<void>();
  const log = new Map<string, string>();
  const child = Bun.spawn([process.execPath, `${import.meta.dir}/server.ts`], {
    env: { ...process.env, REPLICA: JSON.stringify({ provider, url, client }) },
    stdio: ["ignore", "inherit", "inherit"],
    ipc({ port, logged, holding: isHolding }) {
      if (port) listening.resolve(port);
      if (logged) log.set(logged[0], logged[1]);
      if (isHolding) holding.resolve();
    },
  });
  running.add(child);
  void child.exited.then((code) => {
    running.delete(child);
    listening.reject(new Error(`The server ended with ${code} before it listened.`));
  });
  return {
    url: `http://127.0.0.1:${await listening.promise}`,
    child,
    /** Unexpected errors by their ids. */
    log,
    /** Resolves once a new team is written and not yet committed. */
    holding: holding.promise,
    release: () => child.send("release"),
  };
}

export type Replica = Awaited<ReturnType<typeof startReplica>>;

export const startPair = (provider: Provider, url: string) =>
  Promise.all([startReplica(provider, url), startReplica(provider, url)]);
