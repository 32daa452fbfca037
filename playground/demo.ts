// Queries the running playground with the inferred client. Hover over `data` to see its type.
import { attempt, createClient } from "elysia-jsonapi/client";
import type { ShopApi } from "./api.ts";

const client = createClient<ShopApi>(`http://127.0.0.1:${process.env.PORT || 3000}/api`);

const { data: page, error } = await attempt(
  client.artist.list({
    where: { albums: { some: { tracks: { some: { genre: { name: "Jazz" } } } } } },
    select: {
      name: true,
      albums: {
        select: {
          title: true,
          tracks: { select: { name: true, unitPrice: true }, sort: "-milliseconds", limit: 2, count: true },
        },
        limit: 1,
      },
    },
    sort: "name",
    page: { size: 2 },
  }),
);

if (error) {
  console.error(`${error.message}\nIs the playground running? Start it with: npm start`);
  process.exit(1);
}

const { data, meta } = page;
console.log(`${data.length} of ${meta.count} jazz artists, each with an album and its two longest tracks:`);
console.log(Bun.inspect(data, { depth: 6, colors: process.stdout.isTTY }));
