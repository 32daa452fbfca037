import { expect, test } from "bun:test";
import { compile } from "../support/compiler.ts";

test.each(["64d4aef"])(
  "the program of %s compiles strictly against the present source",
  async (release) => {
    const { diagnostics } = await compile("7", `${import.meta.dir}/${release}`);
    // machine.ts brings test/support along, which is not written for a strict compiler.
    expect(diagnostics.filter(({ file }) => !file.startsWith("../../support/"))).toEqual([]);
  },
  120_000,
);
