// Measures what type-checking an API and its client costs, beside tRPC and Elysia with Eden.
import { type Cost, compilers, measure, type Version } from "./measure.ts";
import { eden, ours, trpc } from "./sources.ts";

const ROUNDS = 3;
const contenders = { "elysia-jsonapi": ours, tRPC: trpc, "Elysia + Eden": eden };

Bun.spawnSync([process.execPath, "install", "--frozen-lockfile"], { cwd: `${import.meta.dir}/..` });

const median = (costs: Cost[]): Cost =>
  costs.sort((left, right) => left.seconds - right.seconds)[costs.length >> 1] as Cost;

console.log(
  `| TypeScript | Resources | ${Object.keys(contenders).join(" | ")} | Our time ÷ the faster |\n${"|---".repeat(6)}|`,
);
for (const version of Object.keys(compilers) as Version[]) {
  for (const count of [20, 200]) {
    const samples = Object.values(contenders).map((): Cost[] => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [at, write] of Object.values(contenders).entries())
        samples[at]?.push(await measure(version, `${write.name}-${count}`, write(count)));
    }
    const costs = samples.map(median);
    const [own = 0, ...others] = costs.map((cost) => cost.seconds);
    const cells = costs.map(
      ({ seconds, instantiations }) => `${seconds.toFixed(2)} s, ${instantiations.toLocaleString("en")}`,
    );
    console.log(`| ${version} | ${count} | ${cells.join(" | ")} | ${(own / Math.min(...others)).toFixed(2)} |`);
  }
}
