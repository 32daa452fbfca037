import { describe, expect, test } from "bun:test";
import { resource, schema, t } from "elysia-jsonapi";
import * as fc from "fast-check";
import { emptyDatabase, providers, runScript, tablesFor } from "../support/databases.ts";
import { structureOf } from "../support/raw.ts";
import { change, IDS, sampleOf, sourceOf } from "./changes.ts";
import { migratedProjects } from "./project.ts";

const newProject = migratedProjects();
const [RUNS, STEPS] = process.env.TEST_LONG ? [8, 5] : [1, 4];

const graphOf = (model) =>
  new Function("resource", "schema", "t", `return schema(${sourceOf(model)})`)(resource, schema, t);

const literal = (value) => (value === null ? "NULL" : `'${String(value).replaceAll("'", "''")}'`);

/** The same for a value however its driver gives it. */
function canonical({ kind }, value) {
  if (value === null) return null;
  if (kind === "json") return JSON.stringify(typeof value === "string" ? JSON.parse(value) : value);
  return kind === "time" && typeof value !== "string" ? value.toISOString().replace("Z", "+00:00") : String(value);
}

/** What each field holds. */
async function valuesOf(project, model) {
  const [graph, values] = [graphOf(model), new Map()];
  for (const owner of model) {
    const { table, fields } = graph.resources.get(owner.name);
    const rows = await project.rows(`SELECT * FROM "${table}" ORDER BY id`);
    values.set(
      owner,
      rows.map(({ id }) => id),
    );
    for (const field of owner.fields) {
      const own = fields.get(field.name);
      const columns = [own.joinColumn, own.inverse?.joinColumn, own.order?.position.column].filter(Boolean);
      const links =
        field.kind === "many" &&
        (await project.rows(`SELECT "${columns.join('", "')}" FROM "${own.table}" ORDER BY 1, 2`));
      values.set(
        field,
        links
          ? links.map((row) => columns.map((name) => row[name]))
          : rows.map((row) => canonical(field, row[own.column])),
      );
    }
  }
  return values;
}

/** Gives rows to the tables that have none, and values to some of the rows that lack one. */
function rowsFor(model, values): string {
  const [graph, inserts, updates] = [graphOf(model), [] as string[], [] as string[]];
  for (const owner of model) {
    const { table, fields } = graph.resources.get(owner.name);
    const stored = owner.fields.filter(({ kind }) => kind !== "many");
    const required = stored.filter(({ nullable }) => !nullable);
    const columns = ["id", ...required.map(({ name }) => fields.get(name).column)];
    const rows = IDS.map((id, n) => `(${[id, ...required.map((field) => literal(sampleOf(field, n)))]})`);
    if (values.get(owner).length === 0)
      inserts.push(`INSERT INTO "${table}" ("${columns.join('", "')}") VALUES ${rows}`);
    for (const field of owner.fields) {
      const own = fields.get(field.name);
      if (field.kind !== "many")
        updates.push(`UPDATE "${table}" SET "${own.column}" = ${literal(sampleOf(field, 2))} WHERE id = 2`);
      else if (values.get(field).length === 0) {
        const position = own.order ? [`, "${own.order.position.column}"`, ", 5", ", 3"] : ["", "", ""];
        updates.push(
          `INSERT INTO "${own.table}" ("${own.joinColumn}", "${own.inverse.joinColumn}"${position[0]}) VALUES (1, 2${position[1]}), (1, 4${position[2]})`,
        );
      }
    }
  }
  return `${["SELECT 1", ...inserts, ...updates].join(";\n")};`;
}

async function runSeries(provider, numbers: Iterator<number>) {
  const pick = (choices) => choices[numbers.next().value % choices.length];
  const [project, model] = [await newProject(provider), [] as any[]];
  await project.declare('resource("first")');
  await project.succeed("generate", "--provider", provider);
  let before = new Map();
  for (let step = 0; step < STEPS; step++) {
    const { flags, filled } = change(model, pick, step === 0 ? 10 : 7);
    await project.change(sourceOf(model), ...flags);
    const after = await valuesOf(project, model);
    for (const owner of model.filter((each) => before.has(each))) {
      expect(after.get(owner)).toEqual(IDS);
      for (const field of owner.fields) {
        const old = before.get(field) ?? (field.kind === "many" ? [] : IDS.map(() => null));
        const fill = filled.has(field) ? String(filled.get(field)) : null;
        expect(after.get(field), `${owner.name}.${field.name} after ${flags.join(" ")}`).toEqual(
          old.map((value) => value ?? fill),
        );
      }
    }
    const fresh = await emptyDatabase(provider);
    await runScript(provider, fresh, await tablesFor(provider, graphOf(model)));
    expect(await project.structure()).toEqual(await structureOf(provider, fresh));
    await project.succeed("check", "--strict");
    await project.exec(rowsFor(model, after));
    before = await valuesOf(project, model);
  }
  await project.succeed("migrate", "status");
}

describe.concurrent.each(providers)("on %s", (provider) => {
  test("a series of random changes keeps every value that is not dropped, and ends as a new database would", async () => {
    const numbers = fc.array(fc.noBias(fc.nat(9999)), { minLength: 600, maxLength: 600 });
    await fc.assert(
      fc.asyncProperty(numbers, (list) => runSeries(provider, list.values())),
      { seed: Number(process.env.PROPERTY_SEED ?? 1), numRuns: RUNS, endOnFailure: true },
    );
  }, 600_000);
});
