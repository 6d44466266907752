import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { define } from '../support/async.mjs';
import { all, eachProvider, one, seededRandom } from '../support/index.mjs';

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

eachProvider('a script', ({ open, since, encrypts }) => {
  describe.each(['exec', 'execAsync'])('given to %s', (name) => {
    const run = async (db, script) => raw[name](db, script);
    const failure = (script, db = open()) => run(db, script).then(expect.unreachable, (error) => error);

    it('takes no values, rather than write NULL for each', async () => {
      const db = open();
      await run(db, 'create table t(a)');
      await expect(async () => raw[name](db, 'insert into t values (?)', [1])).rejects.toThrow('takes no values');
      expect(all(db, 'select * from t')).toEqual([]);
    });

    it('fails at the start of its statement, past comments, and keeps what came before', async () => {
      const db = open();
      const script = `create table t(a unique);\ninsert into t values ('😀');; -- é\r\n/* a\nb */ insert into t values ('😀'); drop table t`;
      const offset = script.lastIndexOf('insert');
      expect(await failure(script, db)).toMatchObject({ code: 'SQLITE_CONSTRAINT_UNIQUE', offset, line: 4 });
      expect(all(db, 'select * from t')).toEqual([['😀']]);
    });

    it.each(['', 'pragma busy_timeout = 1;'])('fails where SQLite points, after %j', async (first) => {
      const script = `${first}select 'é😀';\nselect 1,\n  nonsense`;
      const place = since('3.38')
        ? { offset: script.indexOf('nonsense'), line: 3 }
        : { offset: script.lastIndexOf('select'), line: 2 };
      expect(await failure(script)).toMatchObject({ reason: 'no_such_column', ...place });
    });

    it('does not point into the text of a view', async () => {
      const script = 'create table t(a); create view v as select a, a, a, a, missing from t;\nselect * from v';
      expect(await failure(script)).toMatchObject({ offset: script.indexOf('select *'), line: 2 });
    });

    it('has a place for what a guard refuses', async () => {
      const script = encrypts ? `create table t(a);\npragma rekey = 'x'` : `select 1;\npragma key = 'x'`;
      expect(await failure(script)).toMatchObject({ offset: script.indexOf('pragma'), line: 2 });
      expect(await failure('select 1;\n\0')).toMatchObject({ name: 'RangeError', offset: 10, line: 2 });
    });

    it("leaves a callback's error as it is", async () => {
      const [db, own] = [open(), new Error('own')];
      define(db, 'f', () => {
        throw own;
      });
      expect(await failure('select f()', db)).toBe(own);
      expect(Object.keys(own)).toEqual([]);
    });

    const SCRIPT = `-- é\r\ncreate table t as select '😀\ufffd' a`;
    it.each([
      ['UTF-8', Buffer.from(SCRIPT)],
      ['UTF-8 with a mark', Buffer.from(`\ufeff${SCRIPT}`)],
      ['UTF-16LE', utf16(SCRIPT)],
      ['UTF-16BE', utf16(SCRIPT).swap16()],
      ['a DataView', new DataView(Uint8Array.from(Buffer.from(`x${SCRIPT}`)).buffer, 1)],
    ])('may be %s', async (_, bytes) => {
      const db = open();
      await run(db, bytes);
      expect(one(db, 'select a from t')).toBe('😀\ufffd');
    });

    const start = `create table t(a);\n-- \ufffd😀`;
    it.each([
      ['Latin-1', Buffer.concat([Buffer.from(start), Buffer.from('é;', 'latin1')]), 29, 2],
      ['cut UTF-8', Buffer.from(`\ufeff${start}`).subarray(0, -1), 28, 2],
      ['half a pair', utf16(`${start}\ud800;`), 52, 2],
      ['cut UTF-16', utf16(`${start}x`).swap16().subarray(0, -1), 52, 2],
      ['UTF-16 without a mark', Buffer.from('create table t(a)', 'utf16le'), 1, 1],
    ])('is refused whole in %s, with the byte', async (_, bytes, offset, line) => {
      const db = open();
      const message = expect.stringContaining(`at byte ${offset}`);
      expect(await failure(bytes, db)).toMatchObject({ name: 'RangeError', message, offset, line });
      expect(one(db, 'select count(*) from sqlite_master')).toBe(0);
    });

    it('may end its lines in CR, which stays in its texts', async () => {
      const db = open();
      const script = `-- it's one\rcreate table t(a, -- first\rb);\rinsert into t values ('--\r', '\n'); -- two\rselect * from nowhere\n`;
      expect(await failure(script, db)).toMatchObject({ reason: 'no_such_table', line: 7 });
      expect(all(db, 'select * from t')).toEqual([['--\r', '\n']]);
    });

    it('keeps a stray CR in its comment where lines end in LF, and is refused if that hides statements', async () => {
      const db = open();
      await run(db, 'create table t(a); -- 10%\rdrop table t\ninsert into t values (1)');
      for (const hidden of ['drop table t;\nselect 1', 'drop table t']) {
        const error = await failure(`delete from t;\n-- note\r${hidden}`, db);
        expect(error).toMatchObject({ name: 'RangeError', offset: 23, line: 3 });
      }
      expect(all(db, 'select * from t')).toEqual([[1]]);
    });

    it('stores the same texts whatever its line ends and encoding', async () => {
      const random = seededRandom();
      const pick = (list) => list[random(list.length)];
      for (let round = 0; round < 30; round++) {
        const texts = Array.from({ length: 5 }, () =>
          [0, 0, 0].map(() => pick(['\r', '\n', '--', "'", '/*', ';', 'é'])).join(''),
        );
        const lines = texts.flatMap((text) => [
          pick(["-- '", '/* -- */', '']),
          `insert into t values ('${text.replaceAll("'", "''")}');`,
        ]);
        const db = open();
        await run(
          db,
          pick([String, Buffer.from, utf16])(['create table t(a);', ...lines].join(pick(['\r', '\n', '\r\n']))),
        );
        expect(all(db, 'select a from t').flat()).toEqual(texts);
      }
    });
  });
});
