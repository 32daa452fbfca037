// Aggregates against SQL written by hand, searches as a table grows, and the memory of a CSV.
import assert from "node:assert/strict";
import { type AnyElysia, Elysia } from "elysia";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { type Provider, prismaStore } from "elysia-jsonapi/prisma";
import { connectPostgres, connectPrisma, connectSqlite } from "../contenders/connections.ts";
import { analyze, type Database } from "../databases.ts";
import type { Options } from "../options.ts";
import { figure, megabytes } from "../report.ts";
import { inProcess, median, type Reader } from "../rounds.ts";
import { createTables, upTo } from "../tables.ts";
import { requestTo } from "./catalogue.ts";
import type { Finding } from "./finding.ts";
import { growth, SMALL } from "./rows.ts";

const ledger = schema(
  resource("buyer").attr("country", t.String()),
  resource("sale", { aggregate: true, csv: true })
    .attr("city", t.String())
    .attr("note", t.String())
    .attr("total", t.Decimal({ precision: 10 }))
    .attr("at", t.DateTime())
    .attr("isVoid", t.Boolean())
    .belongsTo("buyer", "buyer")
    .searchable(["note"]),
);

const RARE_WORDS = 100;

/** Each rare word is in five notes, however many there are. */
async function createLedger(provider: Provider, sales: number): Promise<Database> {
  const seconds = "1500000000 + n * 7919 % 200000000";
  const time =
    provider === "sqlite"
      ? `strftime('%Y-%m-%dT%H:%M:%f+00:00', ${seconds}, 'unixepoch')`
      : `to_timestamp(${seconds}) AT TIME ZONE 'UTC'`;
  const step = Math.floor(sales / RARE_WORDS / 5);
  const database = await createTables(
    ledger,
    provider,
    "normal",
    `INSERT INTO "Buyer" (id, country) ${upTo(1000)} SELECT n, 'Country ' || (n % 24) FROM numbers;
     INSERT INTO "Sale" (id, city, note, total, at, "isVoid", "buyerId") ${upTo(sales)}
       SELECT n, 'City ' || (n % 50), 'order of kind' || (n % 97) || CASE WHEN n % ${step} = 0 THEN ' rare' || (n / ${step} % ${RARE_WORDS}) ELSE '' END,
         n % 9973 / 100.0, ${time}, n % 10 = 3, 1 + n % 1000 FROM numbers;`,
  );
  await analyze(database);
  return database;
}

async function serve(database: Database, opened: AsyncDisposableStack): Promise<AnyElysia> {
  const prisma = opened.adopt(await connectPrisma(database), (client) => client.$disconnect());
  const api = jsonapi(ledger, {
    store: prismaStore(prisma, { provider: database.provider }),
    defaultAccess: "allow",
    limits: { csvRows: 1e7 },
  });
  return new Elysia().use(api.policy("sale", { read: { isVoid: false } }).plugin({ prefix: "/api" }));
}

const groupings = (provider: Provider): Record<string, [term: string, sql: string, join?: string]> => ({
  "an attribute": ["city", "city"],
  "a to-one path": ["buyer.country", "country", 'JOIN "Buyer" b ON b.id = "buyerId"'],
  month: ["month(at)", provider === "sqlite" ? "strftime('%Y-%m', at)" : "to_char(at, 'YYYY-MM')"],
});

async function aggregateFindings(database: Database, app: AnyElysia, opened: AsyncDisposableStack): Promise<Finding[]> {
  const file = database.provider === "sqlite" ? opened.use(connectSqlite(database)) : undefined;
  const pool = file ? undefined : opened.adopt(await connectPostgres(database), (each) => each.end());
  const byHand = async (sql: string): Promise<Record<string, unknown>[]> =>
    pool ? (await pool.query(sql)).rows : (file?.query(sql).all() as never);
  const findings: Finding[] = [];
  for (const [label, [term, key, join = ""]] of Object.entries(groupings(database.provider))) {
    const sql = `SELECT ${key} AS k, sum(total) AS sum, count(*) AS n FROM "Sale" ${join} WHERE NOT "isVoid" GROUP BY 1 ORDER BY 1`;
    const contenders = [
      async () =>
        (
          await (
            await app.handle(
              requestTo(`/sales?groupBy[k]=${term}&groupMeasure[sum]=sum(total)&groupMeasure[n]=count()`),
            )
          ).json()
        ).meta.groups,
      async () => (await byHand(sql)).map(({ k, sum, n }) => ({ k, sum: Number(sum).toFixed(2), n: Number(n) })),
    ];
    assert.deepEqual(await contenders[0]?.(), await contenders[1]?.());
    const times: number[][] = [[], []];
    for (let round = 0; round < 7; round++)
      for (const [at, run] of contenders.entries()) {
        const start = performance.now();
        await run();
        times[at]?.push(performance.now() - start);
      }
    const [ours = 0, theirs = 0] = times.map(median);
    const measured = `${figure(ours)} ms, by hand ${figure(theirs)} ms: ${figure(theirs / ours, 2)}`;
    findings.push({
      subject: `A sum and a count by ${label}`,
      measured,
      target: "at least 0.8",
      met: theirs / ours >= 0.8,
    });
  }
  return findings;
}

async function csvFinding(app: AnyElysia): Promise<Finding> {
  const request = requestTo("/sales");
  request.headers.set("accept", "text/csv");
  const heaps: number[] = [];
  let [bytes, chunks] = [0, 0];
  for await (const chunk of (await app.handle(request)).body ?? []) {
    bytes += chunk.length;
    if (chunks++ % 20 === 0) heaps.push(Bun.gc(true) as unknown as number);
  }
  return {
    subject: `The heap while a CSV of ${megabytes(bytes)} streams`,
    measured: `${megabytes(heaps[0] ?? 0)} at first, at most ${megabytes(Math.max(...heaps))}`,
  };
}

const expectSome: Reader = async (response) => assert.ok((await response.json()).data.length > 0);

export async function questionFindings(provider: Provider, options: Options): Promise<Finding[]> {
  await using opened = new AsyncDisposableStack();
  const large = await createLedger(provider, options.tracks);
  const apps = [await serve(await createLedger(provider, SMALL), opened), await serve(large, opened)] as const;
  const loads = apps.map((app) =>
    inProcess(app, (n) => requestTo(`/sales?searchText=rare${n % RARE_WORDS}`), expectSome),
  );
  return [
    ...(await aggregateFindings(large, apps[1], opened)),
    await growth(`A search for a rare word: ${figure(SMALL)} → ${figure(options.tracks)} rows`, loads, options, 3),
    await csvFinding(apps[1]),
  ];
}
