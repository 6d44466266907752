import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';

export const artist = sqliteTable('artist', { id: integer().primaryKey(), name: text() });
