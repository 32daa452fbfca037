// Packs the checkout, installs that tarball in the example, and starts it.
import { resolve } from "node:path";

const cwd = resolve("examples/tracker");
const bun = process.execPath;

await Bun.$`${bun} pm pack --quiet --filename ${cwd}/elysia-jsonapi.tgz`.quiet();
// Without a lock file, and without the last copy, the install takes the tarball as it is now.
await Bun.$`rm -rf node_modules/elysia-jsonapi bun.lock && ${bun} install --no-save --silent`.cwd(cwd);

const child = Bun.spawn([bun, "run", "--silent", "start"], { cwd, stdio: ["inherit", "inherit", "inherit"] });
for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => child.kill(signal));
process.exitCode = await child.exited;
