import { expect, test } from "bun:test";
import { measure } from "../../bench/types/measure.ts";
import { ours } from "../../bench/types/sources.ts";
import { SLOW } from "../support/shared.ts";

test(
  "type-checking 200 resources takes at most a million instantiations, and grows no faster than the schema",
  async () => {
    const [small, large] = [await measure("7", "ours-20", ours(20)), await measure("7", "ours-200", ours(200))];
    expect(small.instantiations).toBeGreaterThan(0);
    expect(large.instantiations).toBeLessThanOrEqual(1_000_000);
    expect(large.instantiations).toBeLessThanOrEqual(12 * small.instantiations);
  },
  SLOW,
);
