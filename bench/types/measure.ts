import { resolve } from "node:path";

export interface Cost {
  instantiations: number;
  seconds: number;
}

const root = resolve(import.meta.dir, "../..");
const folder = `${import.meta.dir}/.generated`;

/** The packages that hold the compilers, by version. */
export const compilers = { "7": "typescript", "5.9": "typescript-5" } as const;

export type Version = keyof typeof compilers;

async function tsc(version: Version, ...args: string[]): Promise<string> {
  const command = [
    process.execPath,
    `${root}/node_modules/${compilers[version]}/bin/tsc`,
    "--pretty",
    "false",
    ...args,
  ];
  const child = Bun.spawn(command, { timeout: 300_000, killSignal: "SIGKILL" });
  const output = await new Response(child.stdout).text();
  if ((await child.exited) !== 0) throw new Error(`TypeScript ${version} reports errors:\n${output.slice(0, 2000)}`);
  return output;
}

let declared: Promise<unknown> | undefined;

/** Checks one module as an application would: against the declarations of its libraries, ours too. */
export async function measure(version: Version, name: string, source: string): Promise<Cost> {
  declared ??= tsc("7", "--project", `${root}/tsconfig.build.json`, "--outDir", `${folder}/library`);
  await declared;
  const paths = {
    "elysia-jsonapi": ["../library/index.d.ts"],
    "elysia-jsonapi/client": ["../library/client/index.d.ts"],
  };
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: "ESNext",
    module: "Preserve",
    types: [],
    paths,
  };
  await Bun.write(`${folder}/${name}/tsconfig.json`, JSON.stringify({ compilerOptions, files: ["main.ts"] }));
  await Bun.write(`${folder}/${name}/main.ts`, source);
  // Several checkers would each instantiate the same types, and make the count depend on the machine.
  const output = await tsc(
    version,
    "--project",
    `${folder}/${name}`,
    "--extendedDiagnostics",
    ...(version === "7" ? ["--singleThreaded"] : []),
  );
  const figure = (label: string): number => Number(new RegExp(`^${label}:\\s+([\\d.]+)`, "m").exec(output)?.[1]);
  return { instantiations: figure("Instantiations"), seconds: figure("Check time") };
}
