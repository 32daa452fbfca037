import { Database } from "bun:sqlite";
import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { chmodSync } from "node:fs";
import { refusal } from "../cli/project.ts";
import { expectExplorer } from "../support/browser.ts";
import type { Http } from "../support/http.ts";
import { SLOW, sharedFile } from "../support/shared.ts";
import { document, importProjects, walk } from "./project.ts";

setDefaultTimeout(SLOW);
const original = sharedFile("chinook/Chinook.sqlite") as string;
const newProject = importProjects();
const hashOf = async (path) => Bun.hash(await Bun.file(path).bytes());

describe.skipIf(!original)("an imported copy of Chinook", () => {
  const project = newProject();
  const copy = `${project.folder}/Chinook.sqlite`;
  let api: Http;
  let imported: any;
  let hashAfterImport: number | bigint;

  function rows(sql: string, path = copy): any[] {
    using database = new Database(path, { readonly: true });
    return database.query(sql).values();
  }
  const column = (sql: string) => rows(sql).map(([value]) => String(value));

  beforeAll(async () => {
    project.copy(original, "Chinook.sqlite");
    chmodSync(copy, 0o644);
    imported = await project.run("import", "Chinook.sqlite");
    hashAfterImport = await hashOf(copy);
    ({ api } = await project.serve(`file:${copy}`));
  }, SLOW);

  test("is whole, type-checks, and left the file as it was to the byte", async () => {
    expect(imported).toMatchObject({ code: 0, errors: "", output: expect.stringContaining("Imported 10 resources") });
    expect(imported.output).not.toContain("Not imported");
    expect(hashAfterImport).toBe(await hashOf(original));
    expect(await project.typeErrors()).toEqual([]);
  });

  test("is served by the server that the import wrote", async () => {
    const { DATABASE_URL: _, ...env } = process.env;
    const options = { cwd: project.folder, env: { ...env, PORT: "0" }, timeout: 60_000 };
    await using server = Bun.spawn([process.execPath, "src/server.ts"], options);
    const { value } = await server.stdout.getReader().read();
    const [url] = /http:\/\/127\.0\.0\.1\S+api/.exec(new TextDecoder().decode(value)) as string[];
    const { data } = await (await fetch(`${url}/artists/1`)).json();
    expect([data.attributes.name]).toEqual(column("SELECT Name FROM Artist WHERE ArtistId = 1"));
    await expectExplorer(url.replace(/api$/, "explorer"), "For Those About To Rock");
  });

  test("includes along keys, a join table and a relation to self", async () => {
    const included = async (path, type) =>
      (await api.get(path)).body.included
        .filter((each) => each.type === type)
        .map(({ id }) => id)
        .sort((left, right) => left - right);
    expect(await included("/artists/22?include=albums.tracks.playlists", "playlist")).toEqual(
      column(`SELECT DISTINCT PlaylistId FROM PlaylistTrack JOIN Track USING (TrackId) JOIN Album USING (AlbumId)
        WHERE ArtistId = 22 ORDER BY 1`),
    );
    expect(await included("/playlists/16?include=tracks", "track")).toEqual(
      column("SELECT TrackId FROM PlaylistTrack WHERE PlaylistId = 16 ORDER BY 1"),
    );
    expect(await included("/customers/1?include=supportRep.reportsTo", "employee")).toEqual(
      column(`SELECT ReportsTo FROM Employee JOIN Customer ON SupportRepId = EmployeeId WHERE CustomerId = 1
        UNION SELECT SupportRepId FROM Customer WHERE CustomerId = 1 ORDER BY 1`),
    );
  });

  test("reads and filters dates and money as they are stored", async () => {
    const [[day, total]] = rows("SELECT date(InvoiceDate), printf('%.2f', Total) FROM Invoice WHERE InvoiceId = 100");
    expect((await api.get("/invoices/100")).body.data.attributes).toMatchObject({
      invoiceDate: `${day}T00:00:00.000Z`,
      total,
    });
    for (const [name, operator] of Object.entries({ eq: "=", gt: ">", gte: ">=", lt: "<", lte: "<=" })) {
      expect(await walk(api, `/invoices?filter[invoiceDate][${name}]=${day}T00:00:00Z`, 100)).toEqual(
        column(`SELECT InvoiceId FROM Invoice WHERE date(InvoiceDate) ${operator} '${day}' ORDER BY 1`),
      );
    }
  });

  test("pages by number and by cursor", async () => {
    expect((await api.get("/tracks?sort=-milliseconds,id&page[size]=20&page[number]=7")).ids).toEqual(
      column("SELECT TrackId FROM Track ORDER BY Milliseconds DESC, TrackId LIMIT 20 OFFSET 120"),
    );
    expect(await walk(api, "/invoices?sort=-invoiceDate,total,id", 37)).toEqual(
      column("SELECT InvoiceId FROM Invoice ORDER BY InvoiceDate DESC, Total, InvoiceId"),
    );
  });

  test("creates, updates, links and deletes", async () => {
    const values = { invoiceDate: "2031-02-03T04:05:06Z", total: "12.30" };
    const { id } = (await api.post("/invoices", document("invoice", values, { customer: ["customer", "2"] }))).body
      .data;
    await api.patch(`/invoices/${id}`, document("invoice", { billingCity: "Oslo" }, {}, id));
    const stored = `SELECT CustomerId, datetime(InvoiceDate), Total, BillingCity FROM Invoice WHERE InvoiceId = ${id}`;
    expect(rows(stored)).toEqual([[2, "2031-02-03 04:05:06", 12.3, "Oslo"]]);
    expect((await api.get("/invoices?sort=-invoiceDate&page[size]=1")).ids).toEqual([id]);
    expect((await api.delete(`/invoices/${id}`)).status).toBe(204);
    expect(rows(stored)).toEqual([]);

    const tracks = ["5", "9"].map((each) => ["track", each]);
    const list = (await api.post("/playlists", document("playlist", { name: "Mine" }, { tracks }))).body.data.id;
    await api.delete(`/playlists/${list}/relationships/tracks`, { data: [{ type: "track", id: "5" }] });
    expect(column(`SELECT TrackId FROM PlaylistTrack WHERE PlaylistId = ${list}`)).toEqual(["9"]);
    expect((await api.delete("/artists/1")).status).toBe(409);
  });

  test("keeps its schema through all that, and through generate, push and dev", async () => {
    const elsewhere = ["--schema", "other/schema.prisma"];
    const runs = await Promise.all([
      project.run("generate", ...elsewhere),
      project.run("push", "--reset", "--url", "file:Chinook.sqlite", ...elsewhere),
      project.run("dev", "--url", "file:Chinook.sqlite", ...elsewhere),
    ]);
    expect(runs).toEqual(Array(3).fill(refusal("was imported")));
    expect(await project.file("other/schema.prisma").exists()).toBe(false);
    project.copy(original, "pristine.sqlite");
    const master = "SELECT * FROM sqlite_master";
    expect(rows(master)).toEqual(rows(master, `${project.folder}/pristine.sqlite`));
  });
});
