// Figures as Markdown.
import { cpus, release, totalmem, type } from "node:os";
import { postgresUrl, runSql } from "./databases.ts";
import type { Options } from "./options.ts";
import { medianRate, quantile, type Round } from "./rounds.ts";
import type { Entry } from "./suite.ts";
import type { Sizes } from "./verify.ts";
import type { Workload } from "./workloads.ts";

export type Results = Map<Workload, Map<Entry, Round[]>>;

export const figure = (value: number, digits = 0): string =>
  value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });

export const megabytes = (bytes: number): string => `${figure(bytes / 1e6, 1)} MB`;

/** The first row is the header. All columns but the first are aligned right. */
export function printTable(title: string, rows: string[][]): void {
  const widths = (rows[0] ?? []).map((_, at) => Math.max(3, ...rows.map((row) => row[at]?.length ?? 0)));
  const line = (row: string[]): string =>
    `| ${widths.map((width, at) => (at === 0 ? row[at]?.padEnd(width) : row[at]?.padStart(width))).join(" | ")} |`;
  const rule = widths.map((width, at) => "-".repeat(width - 1) + (at === 0 ? "-" : ":"));
  console.log(`\n### ${title}\n\n${rows.toSpliced(1, 0, rule).map(line).join("\n")}`);
}

function printByContender<Value>(
  title: string,
  entries: Entry[],
  values: Map<Workload, Map<Entry, Value>>,
  cell: (value: Value) => string,
): void {
  printTable(title, [
    ["Workload", ...entries.map(({ label }) => label)],
    ...[...values].map(([{ label }, row]) => [label, ...entries.map((entry) => cell(row.get(entry) as Value))]),
  ]);
}

export const printSizes = (entries: Entry[], sizes: Map<Workload, Sizes>): void =>
  printByContender("Bytes in a response", entries, sizes, (bytes) => figure(bytes));

export const printLatencies = (entries: Entry[], results: Results): void =>
  printByContender("Over HTTP: p99 in milliseconds", entries, results, (rounds) =>
    figure(
      quantile(
        rounds.flatMap((round) => round.latencies ?? []),
        0.99,
      ),
      1,
    ),
  );

export const printMemory = (entries: Entry[], results: Results): void =>
  printByContender(
    "Over HTTP: the server's peak memory, up to and including each workload",
    entries,
    results,
    (rounds) => megabytes(rounds.at(-1)?.peakMemory ?? Number.NaN),
  );

/** How far the rounds typically are from their median, at worst among the contenders. */
function noise(contenders: Iterable<Round[]>): string {
  const deviations = [...contenders].map((rounds) => {
    const middle = medianRate(rounds);
    return quantile(
      rounds.map(({ perSecond }) => Math.abs(perSecond / middle - 1)),
      0.5,
    );
  });
  return `±${figure(Math.max(...deviations) * 100)}%`;
}

export function printRates(place: string, entries: Entry[], results: Results): void {
  const ours = entries.find(({ name }) => name === "ours");
  const others = ours ? entries.filter((entry) => entry !== ours) : [];
  printTable(`${place}: requests a second`, [
    ["Workload", ...entries.map(({ label }) => label), ...others.map(({ name }) => `Ours ÷ ${name}`), "Noise"],
    ...[...results].map(([{ label }, row]) => [
      label,
      ...entries.map((entry) => figure(medianRate(row.get(entry)))),
      ...others.map((entry) => figure(medianRate(ours && row.get(ours)) / medianRate(row.get(entry)), 2)),
      noise(row.values()),
    ]),
  ]);
}

async function versionOf(name: string, folder = ".."): Promise<string> {
  const { version } = await Bun.file(`${import.meta.dir}/${folder}/node_modules/${name}/package.json`).json();
  return `${name} ${version}`;
}

export async function printEnvironment(options: Options): Promise<void> {
  const versions = [`Bun ${Bun.version}`, await versionOf("elysia"), await versionOf("@prisma/client")];
  for (const name of options.packages) versions.push(await versionOf(name, "."));
  for (const provider of options.databases) {
    const [row] = await (provider === "sqlite"
      ? runSql<{ name: string }>(provider, ":memory:", "SELECT 'SQLite ' || sqlite_version() AS name")
      : runSql<{ name: string }>(
          provider,
          postgresUrl as string,
          "SELECT 'PostgreSQL ' || current_setting('server_version') AS name",
        ));
    versions.push(String(row?.name));
  }
  if (options.databases.includes("postgresql")) versions.push(await versionOf("pg"));
  console.log(`# Benchmark

- ${cpus()[0]?.model}, ${navigator.hardwareConcurrency} cores, ${figure(totalmem() / 2 ** 30)} GiB, ${type()} ${release()}
- ${versions.join(", ")}
- Medians of ${options.rounds} interleaved rounds of ${options.milliseconds} ms. Commits ${options.synchronous === "full" ? "wait" : "do not wait"} for the disk.`);
  if (!postgresUrl) console.log("- Without PostgreSQL: TEST_POSTGRES_URL is not set.");
}
