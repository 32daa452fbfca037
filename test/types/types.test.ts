import { beforeAll, describe, expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { compile, compilers, type Diagnostic } from "../support/compiler.ts";
import { SLOW } from "../support/shared.ts";

// Each file in cases/ has to compile, but for the lines that follow a comment "error: TEXT". On each of those, the
// compiler has to report an error whose message has that text.

const folder = `${import.meta.dir}/cases`;
const files = readdirSync(folder).filter((name) => name.endsWith(".ts"));

const expectedIn = (file: string) =>
  readFileSync(`${folder}/${file}`, "utf8")
    .split("\n")
    .flatMap((text, at) =>
      /^\s*\/\/ error: /.test(text) ? [{ line: at + 2, text: text.split("// error: ")[1] }] : [],
    );

describe.each(Object.keys(compilers))("TypeScript %s", (version) => {
  let diagnostics: Diagnostic[];
  beforeAll(async () => {
    ({ diagnostics } = await compile(version, folder));
  }, SLOW);

  test("compiles the library", () => {
    expect(diagnostics.filter(({ file }) => !files.includes(file))).toEqual([]);
  });

  test("names the field and the choices of a mistake, and not the graph", () => {
    const messages = diagnostics.filter(({ file }) => file === "messages.ts").map(({ message }) => message);
    expect(messages.filter((message) => /Model<|ResourceBuilder</.test(message))).toEqual([]);
  });

  test.each(files)("reports in %s what is marked there, and nothing else", (file) => {
    const expected = expectedIn(file);
    const reported = diagnostics
      .filter((each) => each.file === file)
      .map(({ line, message }) => {
        const wanted = expected.find((each) => each.line === line)?.text;
        return {
          line,
          text: wanted && message.replaceAll('\\"', '"').includes(wanted) ? wanted : message.slice(0, 600),
        };
      });
    expect(reported).toEqual(expected);
  });
});
