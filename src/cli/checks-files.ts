// The checks of `doctor --check` on what an engine stores: is it all there, and is it secret if it has a key?
import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Connection } from '../index.js';
import { firstRow, ROW } from './examine.js';
import { expect, lacking, type Check, type Trial } from './trial.js';

const FILL = `create table t as select 'confidential' as a`;
/** SQLCipher derives nothing from a key of this form, which saves most of the time. */
const [KEY, OTHER_KEY] = ['5e', 'a1'].map((byte) => `x'${byte.repeat(32)}'`);
const withKey = (key: string): string => `pragma key = "${key}";`;

/** Copies the files of a database in the middle of a transaction, as a crash would leave them, and opens the copy. */
function recover({ open, ask, path }: Trial, start = ''): void {
  const rows = 'with n(i) as (select 1 union all select i + 1 from n limit 100) select 1 as a, zeroblob(3000) from n';
  open(`${start} create table t as ${rows}; pragma cache_size = 10; begin; update t set a = 2`, path);
  if (!existsSync(`${path}-journal`)) throw lacking('it keeps no journal file');
  for (const suffix of ['', '-journal']) copyFileSync(path + suffix, `${path}.copy${suffix}`);
  const db = open(start, `${path}.copy`);
  expect('the sum of 100 ones', ask(db, 'select sum(a) from t'), 100);
  expect('integrity_check', ask(db, 'pragma integrity_check'), 'ok');
}

/** A check that `write` fills a new file, which only KEY then opens. */
function encrypts(write: (trial: Trial) => Connection): Check {
  return (trial) => {
    const { raw, engine, open, ask, path } = trial;
    if (!engine.has('sqlite3_key')) {
      const isRestricted =
        engine.has('sqlite3_compileoption_used') && engine.sqlite3_compileoption_used('HAS_CODEC_RESTRICTED');
      throw lacking(isRestricted ? 'its key functions may write plaintext, so keys are refused' : 'it has no codec');
    }
    const db = write(trial);
    const isPlain = (name: string): boolean => readFileSync(join(dirname(path), name)).includes('confidential');
    expect('the list of files with plaintext', readdirSync(dirname(path)).filter(isPlain), []);
    raw.sqlite3_close(db);
    expect('the row', ask(open(withKey(KEY), path), 'select a from t'), 'confidential');
    const { rc } = raw.sqlite3_exec(open(withKey(OTHER_KEY), path), 'select a from t');
    expect('the result of a read with another key', rc, raw.SQLITE_NOTADB);
  };
}

export const FILE_CHECKS: Record<string, Check> = {
  'Values of every type'({ raw, open, path }) {
    const db = open('create table t(a, b, c, d, e)', path);
    firstRow(raw, db, 'insert into t values (?, ?, ?, ?, ?)', ROW);
    raw.check(raw.sqlite3_close(db), db);
    expect('the row', firstRow(raw, open('', path), 'select * from t'), ROW);
  },
  Transactions({ open, ask, path }) {
    const undone = 'begin; delete from t; rollback; savepoint s; insert into t values (1); rollback to s; release s';
    expect('the count of rows', ask(open(`${FILL}; ${undone}`, path), 'select count(*) from t'), 1);
  },
  'Locks between connections'({ raw, open, path }) {
    const first = open(`${FILL}; begin immediate`, path);
    expect(
      'the result of a second BEGIN IMMEDIATE',
      raw.sqlite3_exec(open('', path), 'begin immediate').rc,
      raw.SQLITE_BUSY,
    );
    raw.exec(first, 'commit');
  },
  'Recovery from a journal': (trial) => recover(trial),
  WAL({ raw, open, ask, path }) {
    const writer = open(FILL, path);
    if (ask(writer, 'pragma journal_mode = wal') !== 'wal') throw lacking('PRAGMA journal_mode stays as it was');
    const reader = open('begin; select * from t', path);
    raw.exec(writer, 'delete from t');
    expect('the count in an older snapshot', ask(reader, 'select count(*) from t'), 1);
    raw.exec(reader, 'commit');
    expect('the count after it', ask(reader, 'select count(*) from t'), 0);
  },
  Backups({ raw, open, ask, path }) {
    const copy = open('', path);
    const backup = raw.sqlite3_backup_init(copy, 'main', open(FILL), 'main');
    if (!backup) throw new Error(raw.sqlite3_errmsg(copy));
    raw.sqlite3_backup_step(backup, -1);
    raw.check(raw.sqlite3_backup_finish(backup), copy);
    expect('the row', ask(copy, 'select a from t'), 'confidential');
  },
  'Encryption by sqlite3_key': encrypts(({ raw, open, path }) => {
    const db = open('', path);
    raw.check(raw.sqlite3_key(db, KEY), db);
    raw.exec(db, FILL);
    return db;
  }),
  'Encryption of the WAL': encrypts(({ open, path }) =>
    open(`${withKey(KEY)} pragma journal_mode = wal; ${FILL}`, path),
  ),
  'Encryption by a URI': encrypts(({ open, path }) => open(FILL, `${pathToFileURL(path).href}?key=${KEY}`)),
  'Encryption by ATTACH': encrypts(({ raw, open, path }) => {
    const db = open();
    firstRow(raw, db, 'attach ? as b key ?', [path, KEY]);
    raw.exec(db, FILL.replace(' t ', ' b.t '));
    return db;
  }),
  'A change of key': encrypts(({ open, path }) => open(`${withKey(OTHER_KEY)} ${FILL}; pragma rekey = "${KEY}"`, path)),
  'Recovery with a key'(trial) {
    if (!trial.engine.has('sqlite3_key')) throw lacking('it has no codec');
    recover(trial, withKey(KEY));
  },
};
