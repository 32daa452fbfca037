import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { migratedProjects } from "../migrate/project.ts";
import { providers } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { refusal } from "./project.ts";

setDefaultTimeout(SLOW * 2);
const newProject = migratedProjects();

const seat = 'resource("seat").attr("hall", t.String()).attr("gone", t.Nullable(t.Integer()))';

describe.concurrent.each(providers)("push, on %s", (provider) => {
  test("makes and drops declared keys of any kind, and keeps a partial index that was made by hand", async () => {
    const { declare, succeed, exec, structure } = await newProject(provider);
    const ticket = 'resource("ticket").belongsTo("seat", "seat", { references: ["hall", "id"] })';
    await declare(`${seat}.unique(["hall", "id"]).unique(["hall"], { where: { gone: null } }), ${ticket}`);
    expect(await succeed("push")).toStartWith("Created");
    await exec('CREATE UNIQUE INDEX mine ON "Seat" (gone) WHERE gone > 3');
    expect(await succeed("push")).toBe("The database is up to date.\n");
    await declare(`${seat}, resource("ticket").belongsTo("seat", "seat")`);
    expect(await succeed("push")).toMatch(/^Updated \S+\n$/);
    expect((await structure()).join().match(/Seat_hall\w+|mine/g)).toEqual(["mine"]);
    expect(await succeed("push")).toBe("The database is up to date.\n");
  });

  test("refuses to lose or to lack a value, and converts when it is told", async () => {
    const { declare, succeed, exec, run, rows } = await newProject(provider);
    await declare(seat);
    await succeed("push");
    await exec(`INSERT INTO "Seat" (hall, gone) VALUES ('12', 1)`);
    await declare(`${seat}.attr("n", t.Integer())`);
    expect(await run("push")).toEqual(refusal("seat.n is required"));
    await declare('resource("seat").attr("hall", t.Integer())');
    expect(await run("push")).toEqual(refusal("the column Seat.gone, with 1 value"));
    await succeed("push", "--accept-data-loss");
    expect(await rows('SELECT * FROM "Seat"')).toEqual([{ id: 1, hall: 12 }]);
    expect(await succeed("push", "--reset")).toStartWith("Reset");
    expect(await rows('SELECT * FROM "Seat"')).toEqual([]);
  });
});
