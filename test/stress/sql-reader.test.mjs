// Our reader of SQL against SQLite's own: it sees each key that SQLCipher sees, and ends a statement where SQLite does.
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, enter, sized, targets, tempDir } from '../support/index.mjs';
import { Dice } from '../support/misuse/dice.mjs';

const [cipher, plain] = ['sqlcipher', 'bundled'].map((name) => targets.find((target) => target.name === name));

const GAPS = ['', '', ' ', ' ', ' ', '\n', '\t', '\f', '\r', '/**/', "/*';*/", '--;"\n', '\ufeff', ' \v'];
const NOISE = [
  ...'\'"`[];()=?$:@#.-/*x0\\\u00a0é',
  '--',
  '/*',
  '*/',
  '::',
  '?1',
  '$a(',
  "x'",
  '1e',
  '0x',
  '1_',
  'end',
  'as',
];
const NAME = (word) => [word, word.toUpperCase(), `"${word}"`, `'${word}'`, `[${word}]`, `\`${word}\``];
const VALUES = ["'ab'", '"ab"', 'ab', '[ab]', '12', '-12', '+1.5', "''''", "'a;b'", 'on', "''", "'('", '"="'];
const EXPLAIN = ['', '', '', '', 'explain', 'explain query plan'];

/** A statement is a list of places, and each place a list of what may stand there. */
const STATEMENTS = [
  [EXPLAIN, ['pragma', 'PRAGMA'], ['', '', 'main.', '"main" .'], NAME('key'), ['=', '=='], VALUES],
  [EXPLAIN, ['pragma'], [...NAME('key'), ...NAME('hexkey')], ['('], VALUES, [')']],
  [
    ['attach', 'ATTACH database'],
    ["':memory:'", "''", '?', ':a', "$a::b(;')", "cast('' as text)", "(select '' as key)", "'' || x''", '?1'],
    ['as'],
    [...NAME('b'), 'key', 'database', "'a' || 'b'", "cast('c' as text)", "('d')"],
    ['key', 'KEY'],
    [...VALUES, "x'ab'", "('ab')", "'' || 'ab'", "null is null || 'a'", "'ab' collate nocase"],
  ],
  [['select'], ["';'", '1', '$a(;)', '?1', '[;]', '"a"";"', "x'3b'", '1.e1', '0x1f', '1_0'], ['', 'as key', 'pragma']],
  [
    ['create'],
    ['', 'temp'],
    ['trigger if not exists g after insert on t begin select'],
    ['1', 'case 1 when 1 then 1 end', "'end'"],
    [';'],
    ['end'],
  ],
  [
    ['insert into t values (', 'REPLACE INTO t values (', 'update t set a = (', 'delete from t where ('],
    [...VALUES, '1 - -1', '4 / 2', '(select 1 as ";")', '(select 1 as `;`)', '(select 1 as [;])', '$a(;)', '@a(;)'],
    [')'],
  ],
  [['create table if not exists'], [...NAME('trigger'), 'u'], ['(a)']],
  [['create virtual table if not exists v using fts4('], ['a', 'a;b', 'a(;)'], [')']],
];

function scriptOf(dice) {
  const pieces = Array.from({ length: 1 + dice.below(3) }, () => [
    ...dice.pick(STATEMENTS).map((place) => dice.pick(place)),
    dice.pick([';', ';', ';;']),
  ]).flat();
  while (dice.chance(0.4)) pieces.splice(dice.below(pieces.length), dice.below(2), dice.pick(NOISE));
  return pieces.map((piece) => piece + dice.pick(GAPS)).join('');
}

function withTable({ engine }, use) {
  const { db } = raw.check(engine.sqlite3_open(':memory:'));
  try {
    raw.sqlite3_exec(db, 'create table t(a)');
    return use(db);
  } finally {
    raw.sqlite3_close(db);
  }
}

/** The authorizer is told of each PRAGMA as SQLite has parsed it, and `kdf_iter` answers only for a file with a key. */
function seesKey(db, script) {
  let seen = false;
  raw.sqlite3_set_authorizer(db, (action, name, value) => {
    const isKey = action === raw.SQLITE_PRAGMA && /^(hex)?key$/i.test(name);
    seen ||= isKey && Boolean(value);
    return isKey ? raw.SQLITE_DENY : raw.SQLITE_OK;
  });
  try {
    raw.sqlite3_exec(db, script);
  } catch (error) {
    // The noise has made a key that even this engine would not use.
    expect(error.message).toMatch(/would (ignore|use only)/);
  }
  const schemas = all(db, 'pragma database_list').map(([, name]) => `"${name.replaceAll('"', '""')}"`);
  return seen || schemas.some((schema) => all(db, `pragma ${schema}.kdf_iter`).length > 0);
}

it.runIf(cipher && plain)('sees each key that SQLCipher does', () => {
  // The noise may become the name of a file.
  enter(tempDir());
  const count = sized(5000, 300_000);
  let keys = 0;
  for (let seed = 0; seed < count; seed++) {
    const script = scriptOf(new Dice(seed * 7919));
    if (!withTable(cipher, (db) => seesKey(db, script))) continue;
    keys++;
    expect(() => withTable(plain, (db) => raw.sqlite3_exec(db, script)), JSON.stringify(script)).toThrow('plaintext');
  }
  expect(keys).toBeGreaterThan(count / 10);
});

it.runIf(plain)('cuts the first statement from a long script where SQLite ends it in a short one', () => {
  const count = sized(5000, 300_000);
  let compiled = 0;
  withTable(plain, (db) => {
    function first(sql) {
      const { rc, stmt, tail } = raw.sqlite3_prepare_v2(db, sql);
      raw.sqlite3_finalize(stmt);
      return rc === raw.SQLITE_OK ? tail.trim() : rc;
    }
    for (let seed = 0; seed < count; seed++) {
      // To SQLite, a `/*` at the very end is no comment.
      const script = `${scriptOf(new Dice(seed * 7919))} `;
      if (script.length > 512 || /key|attach/i.test(script)) continue;
      const whole = first(script);
      if (typeof whole === 'string') compiled++;
      expect(first(script + ' '.repeat(512)), JSON.stringify(script)).toBe(whole);
    }
  });
  expect(compiled).toBeGreaterThan(count / 20);
});
