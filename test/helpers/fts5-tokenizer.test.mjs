import * as c from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { segmenter } from '../../examples/segmenter.mjs';
import { all, eachProvider, exec, one, tempFile, thrownBy } from '../support/index.mjs';
import { expectMisuse, itWith } from '../support/needs.mjs';

const wordsOf = (text) =>
  [...text.matchAll(/\S+/g)].map(({ 0: word, index }) => ({ text: word, start: index, end: index + word.length }));
const marked = (db, query) => all(db, `select highlight(f, 0, '[', ']') from f(?) order by rowid`, [query]).flat();
const CHECK = `insert into f(f) values ('integrity-check')`;

eachProvider('createFts5Tokenizer', (target) => {
  function indexed(factory, { args = '', db = target.open() } = {}) {
    c.createFts5Tokenizer(db, 'js', factory);
    return exec(db, `create virtual table if not exists f using fts5(a, b, tokenize = "js ${args}")`);
  }
  const add = (db, ...texts) => texts.forEach((text) => all(db, 'insert into f(a) values (?)', [text]));

  itWith(target, 'sqlite3_bind_pointer', 'gives the factory its arguments, and the tokenizer its purpose', () => {
    const calls = [];
    const factory = (args) => (calls.push(args), (text, purpose) => (calls.push(`${purpose} ${text}`), wordsOf(text)));
    const db = indexed(factory, { args: `one 'é 2'` });
    exec(db, `insert into f values ('hello', '')`);
    expect([marked(db, 'hel*'), marked(db, 'hel')]).toEqual([['[hello]'], []]);
    expect(calls[0]).toEqual(['one', 'é 2']);
    expect(calls).toEqual(expect.arrayContaining(['document hello', 'prefix hel', 'query hel', 'auxiliary hello']));
  });

  describe.runIf(target.engine.has('sqlite3_bind_pointer'))('a tokenizer', () => {
    it.each(['utf-8', 'utf-16le'])('counts offsets in string units, in a database of %s', (encoding) => {
      const db = indexed(() => wordsOf, { db: exec(target.open(), `pragma encoding = '${encoding}'`) });
      add(db, 'é 😀😀 word 終');
      expect(marked(db, 'word OR 終')).toEqual(['é 😀😀 [word] [終]']);
      expect(marked(db, '😀😀')).toEqual(['é [😀😀] word 終']);
    });

    it('marks the right bytes in a text that is not valid UTF-8', () => {
      const db = exec(
        indexed(() => wordsOf),
        `insert into f(a) values (cast(x'e9f09f20776f726420ff' as text))`,
      );
      expect(one(db, `select hex(highlight(f, 0, '[', ']')) from f('word')`)).toBe('E9F09F205B776F72645D20FF');
    });

    it.each(['document', 'query'])('may give synonyms in a %s', (where) => {
      const withSynonyms = (token) => ({ ...token, synonyms: { first: ['1st'], '1st': ['first'] }[token.text] });
      const db = indexed(
        () => (text, purpose) => (purpose === where ? wordsOf(text).map(withSynonyms) : wordsOf(text)),
      );
      add(db, 'in first place', 'in 1st place', 'in 2nd place');
      expect(marked(db, '"1st place"')).toEqual(['in [first place]', 'in [1st place]']);
      exec(db, CHECK);
    });

    it('runs in async calls, and beneath porter', async () => {
      const db = indexed(() => wordsOf);
      await c.execAsync(
        db,
        `create virtual table p using fts5(a, tokenize = 'porter js'); insert into p values ('cats')`,
      );
      expect(one(db, `select a from p('cat')`)).toBe('cats');
    });

    const boom = new Error('boom');
    function* throwing(text) {
      yield* wordsOf(text);
      throw boom;
    }

    it.each([
      [throwing, 'boom'],
      [() => [{ text: 'x', start: 0, end: 4 }], 'end must be from 0 to 3'],
      [() => [{ text: 'x', start: -1, end: 1 }], 'start must be from 0 to 3'],
      [() => [{ text: 'x', start: 2, end: 1 }], 'end must be from 2 to 3'],
      [() => [{ text: '', start: 0, end: 1 }], 'must not be empty'],
      [() => [{ text: 'x', start: 0, end: 1, synonyms: 'y' }], 'must be an array'],
      [() => ['bad'], 'A token must be { text, start, end }'],
      [async () => [], 'returned a promise'],
    ])('that does %s fails the statement, and leaves the index sound', (wrong, message) => {
      let isWrong = false;
      const db = indexed(() => (text) => (isWrong && text === 'bad' ? wrong(text) : wordsOf(text)));
      exec(db, `insert into f values ('kept', 'bad')`);
      for (const begin of ['', 'begin;']) {
        for (const sql of [`insert into f values ('lost', 'bad')`, `update f set a = 'lost'`, 'delete from f']) {
          isWrong = true;
          expect(() => exec(db, begin + sql)).toThrow(message);
          isWrong = false;
          c.sqlite3_exec(db, 'commit');
          expect([marked(exec(db, CHECK), 'kept OR lost'), one(db, 'select count(*) from f')]).toEqual([['[kept]'], 1]);
        }
      }
    });

    it('that throws in a query keeps the transaction', () => {
      const db = indexed(() => (text, purpose) => (purpose === 'query' ? throwing(text) : wordsOf(text)));
      exec(db, `begin; insert into f values ('a', 'b')`);
      expect(thrownBy(() => marked(db, 'a'))).toBe(boom);
      expect(one(exec(db, 'commit'), 'select count(*) from f')).toBe(1);
    });

    it('is not made if its factory fails, and is needed by each connection', () => {
      expect(() => indexed(() => 5)).toThrow("A tokenizer's factory must return a function");
      const path = tempFile();
      add(
        indexed(() => wordsOf, { db: target.open(path) }),
        'a',
      );
      const other = target.open(path);
      expect(() => marked(other, 'a')).toThrow(/no such tokenizer|vtable constructor/);
      expect(
        marked(
          indexed(() => wordsOf, { db: other }),
          'a',
        ),
      ).toEqual(['[a]']);
    });

    it('may not run statements on its connection', () => {
      const db = indexed(() => () => exec(db, 'drop table f'));
      expectMisuse(() => add(db, 'a'), /may not run statements/);
    });

    it.each([(db) => c.sqlite3_drop_modules(db, ['fts5vocab']), (db) => c.sqlite3_create_module(db, 'FTS5', null)])(
      'is refused after %s, which has freed what it would be added to',
      (drop) => {
        const db = target.open();
        c.check(drop(db));
        expect(() => indexed(() => wordsOf, { db })).toThrow('does not support FTS5');
        expect(() => exec(db, `select fts5_locale('en', 'a')`)).toThrow('no such function');
        expect(() => exec(db, 'create virtual table v using fts5vocab(f, row)')).toThrow('no such module');
      },
    );

    it('is refused where the function fts5 is not the real one', () => {
      const db = target.open();
      c.sqlite3_create_function(db, 'fts5', 1, c.SQLITE_UTF8, () => {});
      expect(() => indexed(() => wordsOf, { db })).toThrow('does not support FTS5');
    });

    it.each([
      ['zh', '我们明天去北京看长城。', '北京', '我们明天去[北京]看长城。'],
      ['ja', '🗼私は東京に住んでいます。', '東京', '🗼私は[東京]に住んでいます。'],
    ])('on Intl.Segmenter finds a word of two characters in %s', (locale, text, word, expected) => {
      const db = indexed(segmenter, { args: locale });
      add(db, text, 'Ｓomething else');
      expect([marked(db, word), marked(db, 'SOMETHING')]).toEqual([[expected], ['[Ｓomething] else']]);
    });
  });
});
