import { readFileSync } from 'node:fs';
import * as raw from 'sqlite-raw';
import { expect } from 'vitest';
import { all, eachProvider, exec, one, rowOf, statement, tempFile } from '../../support/index.mjs';
import { itWith } from '../../support/needs.mjs';
import { canPatch, patchedEngine } from '../../support/patched-engine.mjs';

const FILL = `create table t(a); insert into t values ('é')`;

eachProvider('a database as bytes', (target) => {
  const { encrypts, open } = target;
  const it = (title, body) => itWith(target, ['sqlite3_serialize', 'sqlite3_deserialize'], title, body);
  const image = (sql = FILL) => raw.sqlite3_serialize(exec(open(), sql));

  it('is what its file holds, or null for an unknown schema', () => {
    const path = tempFile();
    const db = exec(open(path), FILL);
    expect(readFileSync(path).equals(raw.sqlite3_serialize(db, 'main'))).toBe(true);
    expect(raw.sqlite3_serialize(db, 'nope')).toBeNull();
    expect(raw.sqlite3_serialize(db, 'main', raw.SQLITE_SERIALIZE_NOCOPY)).toBeNull();
  });

  it('may be those of a WAL database', () => {
    const source = exec(open(tempFile()), `pragma journal_mode = wal; ${FILL}`);
    const [db, bytes] = [open(), raw.sqlite3_serialize(source)];
    expect(raw.sqlite3_deserialize(db, null, bytes)).toBe(raw.SQLITE_OK);
    expect([one(exec(db, 'insert into t values (2)'), 'select count(*) from t'), bytes[19]]).toEqual([2, 2]);
  });

  it('is copied both ways, and can grow', () => {
    const [db, bytes] = [open(), image()];
    expect(raw.sqlite3_deserialize(db, null, bytes)).toBe(raw.SQLITE_OK);
    bytes.fill(0);
    raw.sqlite3_serialize(db, null, raw.SQLITE_SERIALIZE_NOCOPY).fill(0);
    exec(db, 'insert into t values (zeroblob(100000))');
    expect(all(db, 'select length(a) from t')).toEqual([[1], [100000]]);
  });

  it('replaces an attached schema, but not an unknown one', () => {
    const db = exec(open(), `attach '' as other`);
    expect(raw.sqlite3_deserialize(db, 'other', image())).toBe(raw.SQLITE_OK);
    expect(one(db, 'select a from other.t')).toBe('é');
    expect(raw.sqlite3_deserialize(db, 'nope', image())).toBe(raw.SQLITE_ERROR);
  });

  it('is read-only or of a fixed size, as the flags say', () => {
    const results = [raw.SQLITE_DESERIALIZE_READONLY, 0].map((flags) => {
      const db = open();
      raw.check(raw.sqlite3_deserialize(db, 'main', image(), flags));
      return raw.sqlite3_exec(db, 'insert into t values (zeroblob(100000))').rc;
    });
    expect(results).toEqual([raw.SQLITE_READONLY, raw.SQLITE_FULL]);
  });

  it('may be empty, and fails at the first read if it is no database', () => {
    const db = open();
    raw.check(raw.sqlite3_deserialize(db, 'main', new Uint8Array(0)));
    expect(one(exec(db, FILL), 'select a from t')).toBe('é');
    raw.check(raw.sqlite3_deserialize(db, 'main', new Uint8Array(4096).fill(7)));
    expect(raw.sqlite3_exec(db, 'select * from t').rc).toBe(raw.SQLITE_NOTADB);
  });

  it('returns BUSY under a running statement, which goes on', () => {
    const db = exec(open(), FILL);
    const stmt = rowOf(db, 'select a from t');
    expect(raw.sqlite3_deserialize(db, 'main', image())).toBe(raw.SQLITE_BUSY);
    expect(raw.sqlite3_column_text(stmt, 0)).toBe('é');
  });

  it('makes earlier statements follow the new schema', () => {
    const bytes = image('create table t(z, a); insert into t values (1, 2)');
    const db = exec(open(), FILL);
    const stmt = statement(db, 'select a from t');
    raw.check(raw.sqlite3_deserialize(db, 'main', bytes));
    expect(raw.queryRows(stmt)).toEqual([{ a: 2 }]);
  });

  if (canPatch && target.engine.has('sqlite3_deserialize') && !target.since('3.54.1'))
    it("does not depend on the wording of the engine's errors", () => {
      const db = patchedEngine(
        target.engine,
        'too many columns in result set',
        'the result has too many fields',
      ).open();
      raw.check(raw.sqlite3_deserialize(db, 'main', image()));
      one(db, `select * from json_each('[1]')`);
      expect(() => raw.sqlite3_deserialize(db, 'main', image())).toThrow('json_each');
    });

  for (const source of [`json_each('[1]')`, `pragma_table_info('t')`]) {
    it(`is refused after a use of ${source} if the next use would crash`, () => {
      const [bytes, sql] = [image(), `select count(*) from ${source}`];
      const db = exec(open(), `create table rtree(a); attach '' as other`);
      for (let i = 0; i < 2; i++) raw.check(raw.sqlite3_deserialize(db, 'main', bytes));
      expect(one(db, sql)).toBe(1);
      raw.check(raw.sqlite3_deserialize(db, 'other', bytes));
      const replaceMain = () => raw.check(raw.sqlite3_deserialize(db, 'MAIN', bytes));
      if (target.since('3.54.1')) replaceMain();
      else expect(replaceMain).toThrow(source.split('(')[0]);
      expect(one(db, sql)).toBe(1);
    });
  }

  if (encrypts) {
    it('is plaintext for an encrypted database', () => {
      const db = exec(open(tempFile()), `pragma key = 'a'; pragma kdf_iter = 2; ${FILL}`);
      expect(Buffer.from(raw.sqlite3_serialize(db)).includes('CREATE TABLE t')).toBe(true);
    });
  }
});
