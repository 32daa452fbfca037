// Runs the tests as shards side by side. Files of one shard share their databases, which `bun test --parallel` would drop
// after each file. Arguments go to one plain `bun test`.
import { availableParallelism } from "node:os";

const given = Bun.argv.slice(2);
const command = [process.execPath, "test", "--timeout", "60000"];
// A shard spends much of its time waiting for a database, so there is one more than there are cores.
const count = given.length > 0 ? 1 : Math.min(availableParallelism() + 1, 3);

async function run(shard: number): Promise<number> {
  if (count === 1) return Bun.spawn([...command, ...given], { stdio: ["inherit", "inherit", "inherit"] }).exited;
  const child = Bun.spawn([...command, `--shard=${shard}/${count}`, "--timings=.ci/timings.json"], {
    stdout: "inherit",
    stderr: shard === 1 ? "inherit" : "pipe",
  });
  // The first shard shows its progress, and the others report when it has ended.
  const report = shard === 1 ? "" : await new Response(child.stderr).text();
  reports.push(report);
  return child.exited;
}

const reports: string[] = [];
const codes = await Promise.all(Array.from({ length: count }, (_, at) => run(at + 1)));
await Bun.write(Bun.stderr, reports.join(""));
if (count > 1) console.error(`\n${codes.filter((code) => code === 0).length} of ${count} shards passed.`);
process.exitCode = codes.every((code) => code === 0) ? 0 : 1;
