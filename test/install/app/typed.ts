import { bundled } from '@sqlite-raw/bundled';
import '@sqlite-raw/bundled/register';
import { check, init, prepare, sqlite3_column_text, sqlite3_open_v2, SQLITE_OPEN_READWRITE } from 'sqlite-raw';
import { findLibrary } from 'sqlite-raw/plugin';

init(bundled);
const { db } = check(sqlite3_open_v2(':memory:', SQLITE_OPEN_READWRITE));
export const text: string | null = sqlite3_column_text(prepare(db, 'select 1'), 0);
export const library: string = findLibrary('@sqlite-raw/bundled', undefined);
// @ts-expect-error A connection is not a statement.
sqlite3_column_text(db, 0);
