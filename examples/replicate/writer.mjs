// The one process that writes. It tells its parent the number of each commit.
import '@sqlite-raw/bundled/register';
import { setTimeout as sleep } from 'node:timers/promises';
import { check, exec, prepare, queryRow, sqlite3_busy_timeout, sqlite3_get_autocommit, sqlite3_open } from 'sqlite-raw';
import { createTables, transfer } from './bank.mjs';
import { sync } from './litestream.mjs';

const SYNC_EVERY_MS = 500;
const LONGEST_PAUSE_MS = 1000;

const file = process.argv[2];
const { db } = check(sqlite3_open(file));
sqlite3_busy_timeout(db, 60_000);
// Only Litestream may checkpoint, since it must have read the WAL first.
exec(db, 'pragma journal_mode = wal; pragma wal_autocheckpoint = 0');

const { db: holder } = check(sqlite3_open(file));
sqlite3_busy_timeout(holder, 60_000);
/** The sync that Litestream has yet to answer. @type {Promise<void> | undefined} */
let syncing;

/** Until a sync is answered, an open read keeps the commits that follow in the WAL, whatever Litestream does. */
function holdWal() {
  if (sqlite3_get_autocommit(holder)) exec(holder, 'begin; select count(*) from sqlite_master');
}

/** Lets Litestream read and checkpoint the WAL while nothing is committed. */
async function pauseForSync() {
  syncing = sync(file).then(() => {
    if (!sqlite3_get_autocommit(holder)) exec(holder, 'commit');
    syncing = undefined;
  });
  await Promise.race([syncing, sleep(LONGEST_PAUSE_MS)]);
  // It may be waiting for the store.
  if (syncing !== undefined) holdWal();
}

// The writer before this one may have been killed during a sync, which then goes on. Waiting for a new one would not do:
// if it was killed during a commit, Litestream would take that from the WAL before our first commit overwrites it.
holdWal();
createTables(db);
const userVersion = prepare(db, 'pragma user_version');

let isWanted = true;
process.on('SIGTERM', () => (isWanted = false));

while (isWanted && process.connected) {
  for (const end = Date.now() + SYNC_EVERY_MS; Date.now() < end; await sleep(10)) process.send?.(transfer(db));
  // A new replica is readable only after a change to page 1, which most commits in WAL mode leave alone. This writes it.
  exec(db, `pragma user_version = ${queryRow(userVersion, [], { as: 'value' })}`);
  if (!syncing) await pauseForSync();
}
await syncing;
await sync(file);
process.exit();
