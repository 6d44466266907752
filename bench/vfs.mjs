// The cost of a page read through a shim that only passes calls on: node bench/vfs.mjs
// A scan reads 4 KB pages of one row each. The file is in the system's cache, and too large for SQLite's.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundled } from '@sqlite-raw/bundled';
import * as c from 'sqlite-raw';

const PAGES = 5000;
const ROUNDS = 21;

c.init(bundled);
const base = /** @type {c.FoundVfs} */ (c.sqlite3_vfs_find());
c.check(c.sqlite3_vfs_register({ ...base, zName: 'shim' }, 0));

const folder = mkdtempSync(join(tmpdir(), 'sqlite-raw-'));
/** @param {string} vfs */
function open(vfs) {
  const { db } = c.check(c.sqlite3_open_v2(join(folder, 'a.db'), c.SQLITE_OPEN_READWRITE | c.SQLITE_OPEN_CREATE, vfs));
  c.exec(
    db,
    `pragma cache_size = 20; create table if not exists t as
     with recursive n(i) as (select 1 union all select i + 1 from n limit ${PAGES}) select i, zeroblob(3000) from n`,
  );
  return db;
}

try {
  const cases = [base.zName, 'shim'].flatMap((vfs) =>
    [c.queryRow, c.queryRowAsync].map((run) => {
      const db = open(vfs);
      return { vfs, run, db, scan: c.prepare(db, 'select sum(i) from t'), times: /** @type {number[]} */ ([]) };
    }),
  );
  // In turns, so that a busy moment falls on all alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const { run, db, scan, times } of cases) {
      const start = performance.now();
      await run(scan);
      const elapsed = performance.now() - start;
      times.push((1000 * elapsed) / c.sqlite3_db_status(db, c.SQLITE_DBSTATUS_CACHE_MISS, 1).current);
    }
  }
  const medians = cases.map(({ times }) => times.sort((a, b) => a - b)[ROUNDS >> 1]);
  cases.forEach(({ vfs, run, db, scan }, index) => {
    const label = `${vfs}, ${run === c.queryRow ? 'blocking' : 'async'}`.padEnd(16);
    console.log(`${label}${medians[index].toFixed(2)} µs a page, ${(medians[index] / medians[0]).toFixed(1)} times`);
    c.sqlite3_finalize(scan);
    c.sqlite3_close(db);
  });
} finally {
  rmSync(folder, { recursive: true });
}
