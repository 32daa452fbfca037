import type { Description } from "elysia-jsonapi";
import type { Database, Prisma } from "../database.ts";

type Row = Record<string, unknown>;

/** Rows by table, with the names that the Chinook sample database uses. */
export type SeedData = Record<string, Row[]>;

interface Model {
  count(): Promise<number>;
  createMany(args: { data: Row[] }): Promise<unknown>;
}

/** Parents come before their children. */
const tables = [
  "Genre",
  "MediaType",
  "Artist",
  "Album",
  "Track",
  "Employee",
  "Customer",
  "Invoice",
  "InvoiceLine",
  "Playlist",
  "PlaylistTrack",
];

const camelCase = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);

const modelOf = (prisma: Prisma, table: string): Model =>
  Reflect.get(prisma, table === "PlaylistTrack" ? "playlistTracks" : camelCase(table));

export async function readSeedFile(path: string): Promise<SeedData> {
  const file = Bun.file(path);
  const found = await file.stat().catch(() => undefined);
  if (!found) throw new Error(`SEED names ${path}, which does not exist.`);
  if (found.isDirectory()) throw new Error(`SEED names ${path}, which is a folder. Name the JSON file.`);
  const bytes = await file.bytes();
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  let data: SeedData;
  try {
    data = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch (error) {
    throw new Error(`${path} is not JSON in ${encoding.toUpperCase()}: ${(error as Error).message}`);
  }
  const [stray] =
    Object.entries(data ?? { null: null }).find(([table, rows]) => !tables.includes(table) || !Array.isArray(rows)) ??
    [];
  if (stray !== undefined)
    throw new Error(`In ${path}, "${stray}" is not a list of rows for one of ${tables.join(", ")}.`);
  return data;
}

/** `""` means null, and a time without an offset is in UTC. */
function toPrisma({ types }: Description, table: string, row: Row): Row {
  const entries = Object.entries(row).map(([column, value]) => {
    const name = column === `${table}Id` ? "id" : column === "ReportsTo" ? "managerId" : camelCase(column);
    if (value === "" || value === null) return [name, null];
    if (types[camelCase(table)]?.attributes[name]?.kind !== "dateTime") return [name, value];
    if (!/^\d{4}-\d\d-\d\d/.test(String(value)))
      throw new Error(`${column} must be an ISO 8601 time, not ${JSON.stringify(value)}.`);
    return [name, new Date(/[T ][\d:.]+$/.test(String(value)) ? `${value}Z` : String(value))];
  });
  return Object.fromEntries(entries);
}

export async function isEmpty({ prisma }: Database): Promise<boolean> {
  for (const table of tables) if ((await modelOf(prisma, table).count()) > 0) return false;
  return true;
}

/** Inserts all of the data with its ids, or none of it. Returns the number of rows. */
export function seed({ prisma, provider }: Database, description: Description, data: SeedData): Promise<number> {
  const insertAll = async (client: Prisma): Promise<number> => {
    let count = 0;
    for (const table of tables) {
      const rows = data[table] ?? [];
      try {
        await modelOf(client, table).createMany({ data: rows.map((row) => toPrisma(description, table, row)) });
      } catch (error) {
        throw new Error(
          `The seed's ${table} rows cannot be stored: ${(error as Error).message.trim().split("\n").at(-1)}`,
        );
      }
      count += rows.length;
      if (provider === "postgresql" && table !== "PlaylistTrack") {
        await client.$queryRawUnsafe(
          `SELECT setval(pg_get_serial_sequence('"${table}"', 'id'), max(id)) FROM "${table}"`,
        );
      }
    }
    return count;
  };
  return prisma.$transaction(insertAll, { timeout: 120_000 });
}
