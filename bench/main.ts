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

// PostGraphile would otherwise follow `NODE_ENV`, and run its slow checks for development.
process.env.GRAPHILE_ENV = "production";

// The contenders that need the benchmark's own packages are imported after this.
if (options.packages.length > 0)
  await Bun.$`${process.execPath} install --frozen-lockfile --ignore-scripts`.cwd(import.meta.dir).quiet();

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => cleanUp().finally(() => process.exit(1)));

try {
  await printEnvironment(options);
  await (options.dearest ? searchDearest : options.scaling ? measureScaling : compare)(options);
} finally {
  await cleanUp();
}
