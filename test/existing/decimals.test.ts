import { expect, test } from "bun:test";
import { resource, schema, t } from "elysia-jsonapi";
import { ids } from "../client/connect.ts";
import { openDatabase, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { serve } from "./depot.ts";

const fraction = (digits: string) => `0.${digits.padEnd(1000, "0")}`;

/** The longest decimals of each database, in ascending order. */
const longest = [
  ["postgresql", 1000, 1000, [`-${fraction("12345".repeat(200))}`, fraction("1".padStart(1000, "0")), fraction("5")]],
  ["mysql", 65, 0, [`-${"9".repeat(65)}`, "7", "1".repeat(40), `${"1".repeat(39)}2`, "9".repeat(65)]],
] as const;

for (const [kind, precision, scale, values] of longest) {
  test.skipIf(!sqlKinds.includes(kind))(
    `decimals of ${precision} digits on ${kind} are stored and compared exactly`,
    async () => {
      const resources = schema(resource("constant").attr("value", t.Decimal({ precision, scale })));
      const { constant } = serve(resources, (await openDatabase(kind, resources)).store).client;
      const found = async (value) => ids(await constant.list({ where: { value } }));
      const created: string[] = [];
      for (const value of values) created.push((await constant.create({ value })).id);
      for (const [at, value] of values.entries()) {
        expect((await constant.get(created[at])).value).toBe(value);
        expect(await found(value)).toEqual([created[at]]);
        expect(await found({ lt: value })).toEqual(created.slice(0, at));
        expect(await found({ in: [value, "1e200"] })).toEqual([created[at]]);
      }
    },
    SLOW,
  );
}
