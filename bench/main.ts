// The run-time benchmark. `bun run bench --help` lists its flags.
import { compare } from "./compare.ts";
import { cleanUp } from "./databases.ts";
import { searchDearest } from "./dearest/index.ts";
import { readOptions } from "./options.ts";
import { printEnvironment } from "./report.ts";
import { measureScaling } from "./scaling/index.ts";

const options = readOptions();

// `pg` reads a time without a zone as local.
process.env.TZ = "UTC";

// Only the ZenStack contender needs the benchmark's own packages, and it is imported after this.
if (options.contenders.includes("zenstack") && !options.scaling && !options.dearest)
  await Bun.$`${process.execPath} install --frozen-lockfile --ignore-scripts`.cwd(import.meta.dir).quiet();

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => cleanUp().finally(() => process.exit(1)));

try {
  await printEnvironment(options);
  await (options.dearest ? searchDearest : options.scaling ? measureScaling : compare)(options);
} finally {
  await cleanUp();
}
