// One contender in a process of its own. It sends its port, then answers each message with its peak memory.
import { openContender, type ServerName } from "./contenders/contender.ts";

const { app } = await openContender(process.argv[2] as ServerName, JSON.parse(process.env.BENCH_DATABASE as string));

// Sampled, since the system's own high-water mark starts from that of the parent process.
let peak = 0;
function sample(): number {
  peak = Math.max(peak, process.memoryUsage.rss());
  return peak;
}
setInterval(sample, 25);

process.on("message", () => process.send?.(sample()));
process.on("disconnect", () => process.exit());
app.listen({ hostname: "127.0.0.1", port: 0 }, ({ port }) => void process.send?.(port));
