// Where a contender runs while it is timed: in this process, or in its own behind loopback HTTP.
import { openContender, type ServerName } from "./contenders/contender.ts";
import type { Database } from "./databases.ts";
import type { Mode, Options } from "./options.ts";
import { drain, inProcess, type Load, type Reader } from "./rounds.ts";
import { type Call, toRequest } from "./workloads.ts";

export interface Stage extends AsyncDisposable {
  load(call: (n: number) => Call, read?: Reader): Load;
}

async function here(name: ServerName, database: Database): Promise<Stage> {
  const { app, close } = await openContender(name, database);
  return {
    load: (call, read) => inProcess(app, (n) => toRequest("http://localhost", call(n)), read),
    [Symbol.asyncDispose]: async () => void (await close()),
  };
}

async function overHttp(name: ServerName, database: Database, { connections }: Options): Promise<Stage> {
  let reply = Promise.withResolvers<number>();
  const server = Bun.spawn([process.execPath, `${import.meta.dir}/server.ts`, name], {
    env: { ...process.env, BENCH_DATABASE: JSON.stringify(database) },
    stderr: "inherit",
    ipc: (message) => reply.resolve(message),
    onExit: () => reply.reject(new Error(`The server of ${name} has ended.`)),
  });
  const origin = `http://127.0.0.1:${await reply.promise}`;

  function load(call: (n: number) => Call, read: Reader = drain): Load {
    let n = 0;
    return async (milliseconds) => {
      const latencies: number[] = [];
      const start = performance.now();
      async function connection(): Promise<void> {
        while (performance.now() - start < milliseconds) {
          const request = toRequest(origin, call(n++));
          const sent = performance.now();
          await read(await fetch(request));
          latencies.push(performance.now() - sent);
        }
      }
      await Promise.all(Array.from({ length: connections }, connection));
      const perSecond = (latencies.length * 1000) / (performance.now() - start);
      reply = Promise.withResolvers();
      server.send("memory");
      return { perSecond, latencies, peakMemory: await reply.promise };
    };
  }

  async function close(): Promise<void> {
    server.kill();
    await server.exited;
  }
  return { load, [Symbol.asyncDispose]: close };
}

export const openStage = (mode: Mode, name: ServerName, database: Database, options: Options): Promise<Stage> =>
  mode === "http" ? overHttp(name, database, options) : here(name, database);
