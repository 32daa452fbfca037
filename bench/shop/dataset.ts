import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { readSeedFile, type SeedData } from "../../playground/seed/seed.ts";

export interface Dataset {
  readonly name: string;
  /** The ids of each table run from 1 without gaps. */
  readonly tables: SeedData;
}

const rows = <Row>(count: number, row: (id: number) => Row): Row[] =>
  Array.from({ length: count }, (_, at) => row(at + 1));

/** The tables that the workloads touch, with as many rows as Chinook has. */
function generated(): SeedData {
  return {
    Genre: rows(25, (GenreId) => ({ GenreId, Name: `Genre ${GenreId}` })),
    MediaType: rows(5, (MediaTypeId) => ({ MediaTypeId, Name: `Media type ${MediaTypeId}` })),
    Artist: rows(275, (ArtistId) => ({ ArtistId, Name: `The Artist Number ${ArtistId}` })),
    Album: rows(347, (AlbumId) => ({
      AlbumId,
      Title: `Collected Works ${(AlbumId * 89) % 347}`,
      ArtistId: 1 + (AlbumId % 200),
    })),
    Track: rows(3503, (TrackId) => ({
      TrackId,
      Name: `Movement ${(TrackId * 7919) % 3503}`,
      Composer: TrackId % 4 === 0 ? null : `A Composer and Lyricist ${TrackId % 850}`,
      Milliseconds: 150_000 + TrackId * 53,
      Bytes: 5_000_000 + TrackId * 1709,
      UnitPrice: 0.99,
      AlbumId: Math.ceil((TrackId * 347) / 3503),
      GenreId: 1 + (Math.floor(TrackId / 30) % 25),
      MediaTypeId: 1 + (TrackId % 5),
    })),
    Employee: rows(8, (EmployeeId) => ({ EmployeeId, FirstName: "Employee", LastName: `Number ${EmployeeId}` })),
    Customer: rows(59, (CustomerId) => ({
      CustomerId,
      FirstName: "Customer",
      LastName: `Number ${CustomerId}`,
      Email: `customer${CustomerId}@example.com`,
      SupportRepId: 3 + (CustomerId % 3),
    })),
    Invoice: rows(412, (InvoiceId) => ({
      InvoiceId,
      CustomerId: 1 + (InvoiceId % 59),
      InvoiceDate: new Date(Date.UTC(2021, 0, InvoiceId * 4)).toISOString(),
      BillingAddress: `${InvoiceId} Cable Street`,
      BillingCity: "Bristol",
      BillingCountry: "United Kingdom",
      BillingPostalCode: "BS1 4DJ",
      Total: ((1 + (InvoiceId % 14)) * 0.99).toFixed(2),
    })),
  };
}

export async function loadDataset(): Promise<Dataset> {
  const path = resolve(import.meta.dir, "../..", process.env.SHARED_DIR ?? "../shared", "chinook/ChinookData.json");
  return existsSync(path)
    ? { name: "Chinook", tables: await readSeedFile(path) }
    : { name: "generated data", tables: generated() };
}
