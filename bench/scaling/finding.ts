/** A figure beside its target. `met` is absent where there is none. */
export interface Finding {
  readonly subject: string;
  readonly measured: string;
  readonly target?: string;
  readonly met?: boolean;
}

const TIME_LIMIT = 15 * 60_000;

/** Runs one of the scripts in `probes/` in a fresh process, and returns the JSON that it prints. */
export async function probe<Result>(name: string, input: object, env?: Record<string, string>): Promise<Result> {
  const child = Bun.spawn([process.execPath, `${import.meta.dir}/probes/${name}.ts`], {
    env: { ...process.env, ...env, BENCH_INPUT: JSON.stringify(input) },
    stderr: "inherit",
    timeout: TIME_LIMIT,
  });
  const stop = (): void => child.kill();
  process.once("exit", stop);
  const [output, code] = await Promise.all([new Response(child.stdout).text(), child.exited]);
  process.off("exit", stop);
  if (code !== 0) throw new Error(`The probe "${name}" failed.`);
  return JSON.parse(output);
}

export const probeInput = <Input>(): Input => JSON.parse(process.env.BENCH_INPUT as string);
