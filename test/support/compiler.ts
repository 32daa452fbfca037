import { projectRoot } from "./shared.ts";

/** The compilers that the types have to work with, by version. */
export const compilers = { "7": "typescript", "5.9": "typescript-5" };

export interface Diagnostic {
  file: string;
  line: number;
  message: string;
}

/** Runs a compiler on a project, and returns what it reports. */
export async function compile(version: keyof typeof compilers, folder: string, ...flags: string[]) {
  const tsc = `${projectRoot}/node_modules/${compilers[version]}/bin/tsc`;
  const child = Bun.spawn([process.execPath, tsc, "--project", ".", "--pretty", "false", ...flags], {
    cwd: folder,
    stderr: "pipe",
    timeout: 90_000,
    killSignal: "SIGKILL",
  });
  const [output, errors, code] = await Promise.all([
    new Response(child.stdout).text(),
    new Response(child.stderr).text(),
    child.exited,
  ]);
  const diagnostics: Diagnostic[] = [...output.matchAll(/^(?:(.+)\((\d+),\d+\): )?error (TS.*(?:\n .*)*)/gm)].map(
    ([, file = "", line, message]) => ({ file, line: Number(line), message }),
  );
  if (code !== 0 && diagnostics.length === 0) throw new Error(`The compiler failed: ${output}${errors}`);
  return { diagnostics, output };
}
