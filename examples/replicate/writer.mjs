// The one process that writes. It tells its parent the number of each commit.
import '@sqlite-raw/bundled/register';
import { setTimeout as sleep } from 'node:timers/promises';
import { check, exec, sqlite3_busy_timeout, sqlite3_open } from 'sqlite-raw';
import { createTables, transfer } from './bank.mjs';
import { sync } from './litestream.mjs';

const SYNC_EVERY_MS = 500;
const LONGEST_PAUSE_MS = 1000;

const file = process.argv[2];
const { db } = check(sqlite3_open(file));
sqlite3_busy_timeout(db, 60_000);
// Only Litestream may checkpoint, since it must have read the WAL first.
exec(db, 'pragma journal_mode = wal; pragma wal_autocheckpoint = 0');
createTables(db);

const { db: holder } = check(sqlite3_open(file));
sqlite3_busy_timeout(holder, 60_000);
/** A sync that the writer has stopped waiting for. @type {Promise<void> | undefined} */
let late;

/** Lets Litestream read and checkpoint the WAL while nothing is committed. */
async function pauseForSync() {
  const synced = sync(file);
  if ((await Promise.race([synced, sleep(LONGEST_PAUSE_MS, 'late')])) !== 'late') return;
  // It may be waiting for the store. An open read keeps the commits that follow in the WAL, whatever it then does.
  exec(holder, 'begin; select count(*) from sqlite_master');
  late = synced.then(() => {
    exec(holder, 'commit');
    late = undefined;
  });
}

let isWanted = true;
process.on('SIGTERM', () => (isWanted = false));

while (isWanted && process.connected) {
  for (const end = Date.now() + SYNC_EVERY_MS; Date.now() < end; await sleep(10)) process.send?.(transfer(db));
  // A new replica is readable only after a change to page 1, which most commits in WAL mode leave alone. This writes it.
  exec(db, 'pragma user_version = 1');
  if (!late) await pauseForSync();
}
await late;
await sync(file);
process.exit();
