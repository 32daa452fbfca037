// Prisma's model calls. The documents use every column of these models, so there is nothing to leave out.
import type { Database } from "../../databases.ts";
import { connectPrisma } from "../connections.ts";
import type { Contender } from "../contender.ts";
import type { Artist, Genre, Page } from "./documents.ts";
import { routes, type Write } from "./routes.ts";

const byId = { id: "asc" } as const;

const slice = ({ offset, limit }: Page) => ({ skip: offset, take: limit });

export async function open(database: Database): Promise<Contender> {
  const prisma = await connectPrisma(database);
  const write = (each: Write) =>
    each.id === undefined
      ? prisma.track.create({ data: each.values })
      : prisma.track.update({ where: { id: each.id }, data: each.values });

  const app = routes({
    track: (id) => prisma.track.findUnique({ where: { id } }),
    tracks: (page) => Promise.all([prisma.track.findMany({ orderBy: byId, ...slice(page) }), prisma.track.count()]),
    tracksOfArtist(name, page) {
      const where = { album: { artist: { name } } };
      return Promise.all([
        prisma.track.findMany({ where, orderBy: [{ album: { title: "desc" } }, byId], ...slice(page) }),
        prisma.track.count({ where }),
      ]);
    },
    async albums(page) {
      const include = { artist: true, tracks: { orderBy: byId, include: { genre: true } } };
      const [albums, count] = await Promise.all([
        prisma.album.findMany({ include, orderBy: byId, ...slice(page) }),
        prisma.album.count(),
      ]);
      const artists = new Map<number, Artist>();
      const genres = new Map<number, Genre>();
      for (const { artist, tracks } of albums) {
        artists.set(artist.id, artist);
        for (const { genre } of tracks) if (genre) genres.set(genre.id, genre);
      }
      return { albums, artists: [...artists.values()], genres: [...genres.values()], count };
    },
    invoices(supportRepId, page) {
      const where = { customer: { supportRepId } };
      return Promise.all([
        prisma.invoice.findMany({ where, orderBy: byId, ...slice(page) }),
        prisma.invoice.count({ where }),
      ]);
    },
    write,
    writeAll: (writes) => prisma.$transaction(writes.map(write)),
  });
  return { app, close: () => prisma.$disconnect() };
}
