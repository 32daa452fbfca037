// A server, and what one request costs it and its other callers.
import { readFileSync } from "node:fs";
import type { Database } from "../databases.ts";
import { type Call, toRequest } from "../workloads.ts";

export interface Cost {
  /** The status, with the limit that refused the request or the cap that ended it. */
  readonly outcome: string;
  readonly milliseconds: number;
  /** The longest that another caller waited for a small read meanwhile. */
  readonly wait: number;
  /** The most that resident memory was above its level before the request. */
  readonly growth: number;
}

/** A server that passes either is killed. */
const [MOST_MILLISECONDS, MOST_BYTES] = [30_000, 1500e6];

const SAMPLE_MILLISECONDS = 5;

const bystander = (n: number): Call => ({
  path: n % 2 ? `/tracks/${1 + (n % 3000)}?include=album` : `/albums?filter[artist]=${1 + (n % 200)}&sort=title`,
});

/** Read from outside, since a server that is blocked cannot sample itself. */
function residentBytes(pid: number): number {
  if (process.platform !== "linux") return Number(Bun.spawnSync(["ps", "-o", "rss=", "-p", `${pid}`]).stdout) * 1024;
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0) * 1024;
}

async function outcomeOf(response: Response): Promise<string> {
  if (!response.ok) {
    const [error] = ((await response.json()) as { errors: { code: string; meta?: { limit?: string } }[] }).errors;
    return `${response.status} ${error?.meta?.limit ?? error?.code}`;
  }
  for await (const _ of response.body ?? []);
  return String(response.status);
}

export class Target implements AsyncDisposable {
  private constructor(
    private readonly server: Bun.Subprocess,
    private readonly origin: string,
  ) {}

  /** Starts a server, and warms it up with the other caller's reads. */
  static async start(database: Database): Promise<Target> {
    const port = Promise.withResolvers<number>();
    const server = Bun.spawn([process.execPath, `${import.meta.dir}/server.ts`], {
      env: { ...process.env, BENCH_DATABASE: JSON.stringify(database) },
      stderr: "inherit",
      ipc: port.resolve,
      onExit: () => port.reject(new Error("The server has ended.")),
    });
    const target = new Target(server, `http://127.0.0.1:${await port.promise}`);
    for (let n = 0; n < 100; n++) await target.timeBystander(n);
    return target;
  }

  get isAlive(): boolean {
    return !this.server.killed;
  }

  async measure(call: Call): Promise<Cost> {
    const request = toRequest(this.origin, call);
    const [before, start] = [residentBytes(this.server.pid), performance.now()];
    let [peak, wait, isOver] = [before, 0, false];
    const watch = setInterval(() => {
      if (this.isAlive) peak = Math.max(peak, residentBytes(this.server.pid));
      if (peak > MOST_BYTES || performance.now() - start > MOST_MILLISECONDS) this.server.kill("SIGKILL");
    }, SAMPLE_MILLISECONDS);
    const others = (async () => {
      for (let n = 0; !isOver && this.isAlive; n++, await Bun.sleep(SAMPLE_MILLISECONDS))
        wait = Math.max(wait, await this.timeBystander(n));
    })();
    const outcome = await fetch(request)
      .then(outcomeOf)
      .catch(() => "cut off");
    const milliseconds = performance.now() - start;
    isOver = true;
    await others;
    clearInterval(watch);
    return { outcome, milliseconds, wait, growth: peak - before };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.server.kill("SIGKILL");
    await this.server.exited;
  }

  /** A read that fails has waited for ever. */
  private async timeBystander(n: number): Promise<number> {
    const start = performance.now();
    const outcome = await fetch(toRequest(this.origin, bystander(n))).then(outcomeOf, () => "cut off");
    return outcome === "200" ? performance.now() - start : Number.POSITIVE_INFINITY;
  }
}
