import { pathToFileURL } from 'node:url';

const { prisma } = await import(pathToFileURL('prisma.mjs'));

/** The same client each time, which opens the file again by itself. */
export function connect() {
  return {
    migrate: () => import(pathToFileURL('migrate.mjs')),
    addArtist: async (name) => (await prisma.artist.create({ data: { name } })).id,
    renameArtist: (id, name) => prisma.artist.update({ where: { id }, data: { name } }),
    removeArtist: (id) => prisma.artist.delete({ where: { id } }),
    addAlbum: (data) => prisma.album.create({ data }),
    addArtistThenThrow: (name, error) =>
      prisma.$transaction(async (tx) => {
        await tx.artist.create({ data: { name } });
        throw error;
      }),
    artistNames: async () => (await prisma.artist.findMany({ orderBy: { id: 'asc' } })).map(({ name }) => name),
    albums: async () =>
      (await prisma.album.findMany({ include: { artist: true } })).map(({ id, artist, cover }) => ({
        id,
        name: artist.name,
        cover: Buffer.from(cover),
      })),
    close: () => prisma.$disconnect(),
  };
}
