import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { migrate } from "elysia-jsonapi/migrate";
import { migrationsFor } from "../../playground/database.ts";
import { shop } from "../../playground/resources.ts";
import { emptyDatabase, providers, runScript, tablesFor } from "../support/databases.ts";
import { structureOf } from "../support/raw.ts";
import { projectRoot, SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

describe.each(providers)("on %s", (provider) => {
  test("the migrations build the tables that the resources describe, and run once", async () => {
    const [url, fresh] = [await emptyDatabase(provider), await emptyDatabase(provider)];
    const migrations = migrationsFor(provider);
    expect((await migrate({ url, migrations })).applied).toContain("20261220061716_init");
    expect(await migrate({ url, migrations })).toEqual({ applied: [] });
    await runScript(provider, fresh, await tablesFor(provider, shop));
    const expected = await structureOf(provider, fresh);
    expect(expected.join()).toContain("unitPrice");
    expect(await structureOf(provider, url)).toEqual(expected);
    const options = [
      "--resources",
      "playground/resources.ts",
      "--schema",
      `prisma/${provider}/schema.prisma`,
      "--url",
      url,
    ];
    const status = await Bun.$`${process.execPath} src/cli/bin.js migrate status ${options}`
      .cwd(projectRoot)
      .nothrow()
      .text();
    expect(status).toBe("The database and the migrations are up to date.\n");
  });
});
