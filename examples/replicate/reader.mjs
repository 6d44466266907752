// A process that reads a file which `litestream restore -f` keeps up to date. It tells its parent what each read saw.
import '@sqlite-raw/bundled/register';
import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  check,
  exec,
  SQLITE_OPEN_READONLY,
  sqlite3_busy_timeout,
  sqlite3_db_release_memory,
  sqlite3_open_v2,
  transaction,
} from 'sqlite-raw';
import { audit } from './bank.mjs';

/**
 * Byte 18 of a fresh copy is 2, for WAL mode, in which a reader keeps a lock that would block every update. Litestream
 * sets it to 1 when it next writes page 1.
 * @param {string} file
 */
function isReadable(file) {
  if (!existsSync(file)) return false;
  const mode = new Uint8Array(1);
  const descriptor = openSync(file, 'r');
  readSync(descriptor, mode, 0, 1, 18);
  // Only before SQLite has the file open: closing any descriptor drops all of the process's locks on it.
  closeSync(descriptor);
  return mode[0] === 1;
}

/**
 * Litestream writes an update into the file as it downloads it, and leaves it half done if either fails. Only after a
 * whole one does it write the `-txid` file.
 * @param {string} file
 */
function isWhole(file) {
  return statSync(`${file}-txid`).mtimeMs >= statSync(file).mtimeMs;
}

process.on('disconnect', () => process.exit());
const file = process.argv[2];
while (!isReadable(file)) await sleep(100);

const { db } = check(sqlite3_open_v2(file, SQLITE_OPEN_READONLY));
// Litestream locks the file while it applies an update.
sqlite3_busy_timeout(db, 60_000);

function read() {
  // This takes the lock, so the file stays as it is until the transaction ends.
  exec(db, 'pragma schema_version');
  if (!isWhole(file)) return;
  const { commit, madeAt, addsUp } = audit(db);
  process.send?.({ commit, lag: Date.now() - madeAt, addsUp: addsUp === 1 });
}

setInterval(() => {
  // SQLite learns from page 1 that its cached pages are old, and an update need not include that page.
  sqlite3_db_release_memory(db);
  transaction(db, read, { mode: 'deferred' });
}, 40);
