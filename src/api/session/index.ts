/**
 * The session extension: recording a connection's changes as a changeset, and reading, combining and applying those.
 * A changeset is bytes, so one engine can apply what another recorded.
 *
 * ```ts
 * import { bundled } from '@sqlite-raw/bundled';
 * import * as c from 'sqlite-raw';
 *
 * c.init(bundled);
 * using from = c.check(c.sqlite3_open(':memory:')).db;
 * using to = c.check(c.sqlite3_open(':memory:')).db;
 * for (const db of [from, to]) c.check(c.sqlite3_exec(db, 'create table note(id integer primary key, text)'), db);
 *
 * using session = c.check(c.sqlite3session_create(from, 'main')).session;
 * c.check(c.sqlite3session_attach(session, 'note'));
 * c.check(c.sqlite3_exec(from, `insert into note values (1, 'hello')`), from);
 * const { changeset } = c.check(c.sqlite3session_changeset(session));
 *
 * c.check(c.sqlite3changeset_apply(to, changeset, null, () => c.SQLITE_CHANGESET_ABORT), to);
 * using notes = c.prepare(to, 'select * from note');
 * console.log(c.queryRows(notes)); // [ { id: 1, text: 'hello' } ]
 * ```
 *
 * #### How these calls fail
 *
 * - An engine that was built without the extension throws a {@link ProviderError}.
 * - A malformed changeset gives `SQLITE_CORRUPT`. It has no checksum: a changed value, or a cut between two changes,
 *   goes unseen.
 * - A conflict handler that answers `SQLITE_CHANGESET_ABORT`, or throws, undoes the whole changeset.
 * - A session throws `SQLITE_MISUSE` on a connection with a pre-update hook, and on an engine with a hard heap limit.
 *   {@link sqlite3_close} throws while its connection has one.
 * @module session
 */
export * from './changegroup.js';
export * from './changeset.js';
export * from './changeset-apply.js';
export * from './changeset-tools.js';
export * from './rebaser.js';
export * from './session.js';
