import { pathToFileURL } from 'node:url';

const { orm } = await import(pathToFileURL('mikro-orm.mjs'));
const [Artist, Album] = (await import(pathToFileURL('entities.mjs'))).entities;

/** The same instance each time, which opens the file again by itself. */
export async function connect() {
  await orm.connect();
  const em = orm.em.fork();
  (await em.getConnection().getNativeClient()).defaultSafeIntegers();
  return {
    migrate: () => orm.schema.update(),
    addArtist: (name) => em.insert(Artist, { name }),
    renameArtist: (id, name) => em.nativeUpdate(Artist, { id }, { name }),
    removeArtist: (id) => em.nativeDelete(Artist, { id }),
    addAlbum: ({ artistId, ...rest }) => em.insert(Album, { artist: artistId, ...rest }),
    addArtistThenThrow: (name, error) =>
      em.transactional(async (tx) => {
        tx.create(Artist, { name });
        await tx.flush();
        throw error;
      }),
    artistNames: async () => (await em.findAll(Artist, { orderBy: { id: 'asc' } })).map(({ name }) => name),
    albums: async () =>
      (await em.findAll(Album, { populate: ['artist'] })).map(({ id, artist, cover }) => ({
        id,
        name: artist.name,
        cover,
      })),
    close: () => orm.close(),
  };
}
