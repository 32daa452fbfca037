// `dev` preloads this into the server's process, so it runs again whenever Bun restarts that for a changed file.
import { report } from "./command-error.ts";
import { HANDOVER, prepare } from "./prepare.ts";

try {
  await prepare(JSON.parse(process.env[HANDOVER] as string));
} catch (error) {
  report(error);
  console.log("Waiting for a file to change.");
  // The server must not start on tables that do not fit, and ending the process would end the watching.
  await new Promise(() => setInterval(() => {}, 60_000));
}
