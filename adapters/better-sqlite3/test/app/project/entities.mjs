import { defineEntity, p } from '@mikro-orm/sqlite';

const Artist = defineEntity({ name: 'artist', properties: { id: p.integer().primary(), name: p.string().unique() } });
const Album = defineEntity({
  name: 'album',
  properties: { id: p.bigint().primary(), artist: () => p.manyToOne(Artist), cover: p.blob() },
});

export const entities = [Artist, Album];
