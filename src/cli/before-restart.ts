// `dev` preloads this into the server's process, so it runs again whenever Bun restarts that for a changed file.
import { report } from "./command-error.ts";
import { HANDOVER, Lag, prepare } from "./prepare.ts";

// The server must not start on tables that do not fit, and ending the process would end the watching.
for (let told = ""; ; await Bun.sleep(1000)) {
  try {
    await prepare(JSON.parse(process.env[HANDOVER] as string));
    break;
  } catch (error) {
    if (String(error) !== told) report(error);
    told = String(error);
    if (error instanceof Lag) continue;
    console.log("Waiting for a file to change.");
    await new Promise(() => setInterval(() => {}, 60_000));
  }
}
