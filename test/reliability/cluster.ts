import { chownSync, existsSync, readdirSync } from "node:fs";
import { dirname } from "node:path";
import { atEnd, scratchFolder } from "../support/databases.ts";

const DEBIAN = "/usr/lib/postgresql";

const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((left, right) => Number(right) - Number(left)) : [];
const initdb = Bun.which("initdb", {
  PATH: [...versions.map((version) => `${DEBIAN}/${version}/bin`), process.env.PATH].join(":"),
});

/** PostgreSQL refuses to run as root. */
const isRoot = process.getuid?.() === 0;
const idOfPostgres = (flag: string) => Number.parseInt(Bun.spawnSync(["id", flag, "postgres"]).stdout.toString(), 10);

function obstacle(): string | undefined {
  if (!initdb) return `initdb is neither in ${DEBIAN} nor on the PATH`;
  if (isRoot && !(Bun.which("runuser") && idOfPostgres("-u"))) return "as root, it takes runuser and a user postgres";
  return undefined;
}

export const canStartCluster = obstacle() === undefined;
if (!canStartCluster) console.log(`Skipping the restart of PostgreSQL: ${obstacle()}.`);

function freePort(): number {
  using probe = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  return probe.port;
}

/** A PostgreSQL server of the test's own, in a folder that is removed when the tests end. */
export async function startCluster() {
  const folder = scratchFolder();
  if (isRoot) chownSync(folder, idOfPostgres("-u"), idOfPostgres("-g"));
  async function run(program: string, ...args: string[]): Promise<void> {
    const user = isRoot ? ["runuser", "-u", "postgres", "--"] : [];
    const command = [...user, `${dirname(initdb as string)}/${program}`, "-D", `${folder}/data`, ...args];
    const child = Bun.spawn(command, { cwd: folder, stdout: "ignore", stderr: "pipe" });
    if ((await child.exited) !== 0) throw new Error(`${program} failed: ${await child.stderr.text()}`);
  }
  const port = freePort();
  const settings = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''`;
  const start = () => run("pg_ctl", "start", "-w", "-l", `${folder}/log`, "-o", settings);
  /** `"immediate"` is a crash: the next start has to recover. */
  const stop = (mode: "fast" | "immediate") => run("pg_ctl", "stop", "-w", "-m", mode);
  async function end(): Promise<void> {
    if (existsSync(`${folder}/data/postmaster.pid`)) await stop("immediate");
  }
  await run("initdb", "--no-sync", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--locale=C");
  atEnd(end);
  await start();
  return { url: `postgres://postgres@127.0.0.1:${port}/postgres`, start, stop, [Symbol.asyncDispose]: end };
}
