import { expect, test } from "bun:test";
import { projectRoot, SLOW } from "../support/shared.ts";
import { emptyFolder, environmentOf, sourceFor, succeed, withScratchFolder } from "./install.ts";
import { start } from "./serving.ts";

withScratchFolder();

const lacking = ["git", "curl"].filter((name) => !Bun.which(name));
if (lacking.length > 0) console.log(`Skipping the tutorial: there is no ${lacking.join(" or ")} on PATH.`);

function freePort(): number {
  using listener = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  return listener.port;
}

// A `ts` block is the file that its first line names, `sh` is commands, and `text` is in the last command's output.
test.skipIf(lacking.length > 0)(
  "the tutorial does what it says",
  async () => {
    const port = String(freePort());
    // The newcomer's test has the tarball, so this one covers the other way to install.
    const source = await sourceFor("bun", "git");
    const page = (await Bun.file(`${projectRoot}/docs/tutorial.md`).text())
      .replaceAll("127.0.0.1:3000", `127.0.0.1:${port}`)
      .replace(/(?<=^bun add )\S+\.tgz$/m, () => `'${source}'`);
    const folder = emptyFolder();
    const env = { ...environmentOf("bun"), PORT: port };
    await using running = new AsyncDisposableStack();
    let dev: ReturnType<typeof start>;
    let output = "";
    let outputsSeen = 0;
    for (const [, language, block] of page.matchAll(/^```(\w+)\n(.*?)\n```/gms)) {
      if (language === "text") {
        expect(output).toContain(block);
        outputsSeen++;
      } else if (language === "ts") {
        const [, path] = block.match(/^\/\/ (\S+)/);
        await Bun.write(`${folder}/${path}`, block);
        if (path !== "src/client.ts") await dev.port();
      } else if (block === "bun run dev") {
        dev = running.use(start(folder, block.split(" "), env));
        await dev.port();
      } else output = await succeed(folder, ["sh", "-ec", block], env);
    }
    expect(outputsSeen).toBeGreaterThan(4);
  },
  SLOW,
);
