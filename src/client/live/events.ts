/** One server-sent event. */
export interface ServerEvent {
  readonly isError: boolean;
  readonly data: string;
}

/** The server sends something at least every five seconds, so a longer silence means that the connection is gone. */
const SILENCE = 20_000;

/** Reads a stream of events until it ends or falls silent. Of those that have piled up, only the latest counts. */
export async function* readEvents(body: ReadableStream<Uint8Array>, signal: AbortSignal): AsyncGenerator<ServerEvent> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  const cancel = (): Promise<void> => reader.cancel().catch(() => {});
  signal.addEventListener("abort", cancel);
  try {
    for (let pending = ""; !signal.aborted; ) {
      const timer = setTimeout(cancel, SILENCE);
      const { done, value } = await reader.read().catch(() => ({ done: true as const, value: undefined }));
      clearTimeout(timer);
      if (done) return;
      const blocks = (pending + decoder.decode(value, { stream: true })).split("\n\n");
      pending = blocks.pop() as string;
      const latest = blocks.findLast((block) => !block.startsWith(":"));
      if (latest)
        yield {
          isError: latest.startsWith("event: error"),
          data: latest.slice(latest.indexOf("data: ") + "data: ".length),
        };
    }
  } finally {
    signal.removeEventListener("abort", cancel);
    void cancel();
  }
}
