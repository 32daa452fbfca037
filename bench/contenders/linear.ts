// A control whose own work is exactly in proportion to its documents. Whatever else grows is the runtime or the reader.
import { Elysia } from "elysia";
import type { Database } from "../databases.ts";
import type { Contender } from "./contender.ts";
import { open as openOurs } from "./ours.ts";

/** About what we take to read and render on SQLite. */
const MILLISECONDS_PER_BYTE = 2e-6;

/** Gets each document from us once. From then on it only spends time, and returns the same bytes. */
export async function open(database: Database): Promise<Contender> {
  const ours = await openOurs(database);
  const documents = new Map<string, ArrayBuffer>();
  const app = new Elysia().get("/api/*", async ({ request }) => {
    const document = documents.get(request.url) ?? (await (await ours.app.handle(request)).arrayBuffer());
    documents.set(request.url, document);
    const end = performance.now() + document.byteLength * MILLISECONDS_PER_BYTE;
    while (performance.now() < end);
    return new Response(document);
  });
  return { app, close: ours.close };
}
