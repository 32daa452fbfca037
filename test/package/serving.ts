/** Starts a command that goes on running, and follows what it prints. */
export function start(cwd: string, command: string[], env: Record<string, string>) {
  const child = Bun.spawn(command, { cwd, env, stderr: "pipe", detached: true });
  let unread = "";
  const reading = [child.stdout, child.stderr].map(async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) unread += text;
  });

  /** Waits for output that has not been waited for before, and returns all up to its end. */
  async function until(pattern: RegExp): Promise<string> {
    for (const deadline = Date.now() + 60_000; !pattern.test(unread); await Bun.sleep(20))
      if (child.exitCode !== null || Date.now() > deadline) throw new Error(`No ${pattern} in:\n${unread}`);
    const match = pattern.exec(unread);
    const seen = unread.slice(0, match.index + match[0].length);
    unread = unread.slice(seen.length);
    return seen;
  }

  return {
    until,
    /** Waits for the server, and returns its port. */
    port: async () => (await until(/http:\/\/127\.0\.0\.1:\d+\/api(?=[,\n])/)).match(/:(\d+)\/api$/)[1],
    /** Does what Ctrl-C does, and waits until every process that shares the output has ended. */
    async [Symbol.asyncDispose]() {
      if (child.exitCode === null) process.kill(-child.pid, "SIGINT");
      await Promise.all(reading);
    },
  };
}
