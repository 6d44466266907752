// Keeps two databases with the same tables in step. Changesets are plain bytes, so the two may be on different engines,
// and one may be encrypted. The bytes themselves are not.
//
//   const [office, laptop] = [new Replica(plainDb), new Replica(encryptedDb)];
//   // Write to both connections, then:
//   synchronize(office, laptop);
import {
  check,
  SQLITE_CHANGESET_ABORT,
  SQLITE_CHANGESET_CONFLICT,
  SQLITE_CHANGESET_DATA,
  SQLITE_CHANGESET_NOTFOUND,
  SQLITE_CHANGESET_OMIT,
  SQLITE_CHANGESET_REPLACE,
  sqlite3changeset_apply,
  sqlite3session_attach,
  sqlite3session_changeset,
  sqlite3session_create,
  sqlite3session_delete,
} from 'sqlite-raw';

/** @typedef {import('sqlite-raw').Connection} Connection */

/** @param {Connection} db */
function startSession(db) {
  const { session } = check(sqlite3session_create(db, 'main'));
  check(sqlite3session_attach(session));
  return session;
}

/** A connection, and a record of what it has changed since it was last in step. Tables need a primary key. */
export class Replica {
  /** @param {Connection} db */
  constructor(db) {
    this.db = db;
    this.session = startSession(db);
  }

  changes() {
    return check(sqlite3session_changeset(this.session)).changeset;
  }

  forgetChanges() {
    sqlite3session_delete(this.session);
    this.session = startSession(this.db);
  }

  [Symbol.dispose]() {
    sqlite3session_delete(this.session);
  }
}

/**
 * Applies a changeset over whatever is in its way. A change to a row that is gone is dropped.
 * @param {Connection} db
 * @param {Uint8Array} changeset
 */
function overwrite(db, changeset) {
  const rc = sqlite3changeset_apply(db, changeset, null, (conflict) => {
    if (conflict === SQLITE_CHANGESET_DATA || conflict === SQLITE_CHANGESET_CONFLICT) return SQLITE_CHANGESET_REPLACE;
    return conflict === SQLITE_CHANGESET_NOTFOUND ? SQLITE_CHANGESET_OMIT : SQLITE_CHANGESET_ABORT;
  });
  check(rc, db);
}

/**
 * Gives each the other's changes. Where both changed a cell the leader wins, and a deletion wins over an update.
 * Throws if the changes together break a constraint.
 * @param {Replica} leader
 * @param {Replica} follower
 */
export function synchronize(leader, follower) {
  overwrite(follower.db, leader.changes());
  // The follower's record now holds the changes of both, with their conflicts settled.
  overwrite(leader.db, follower.changes());
  leader.forgetChanges();
  follower.forgetChanges();
}
