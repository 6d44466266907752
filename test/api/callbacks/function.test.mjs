import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { all, collectUntil, eachProvider, exec, one, rowOf, statement, thrownBy } from '../../support/index.mjs';

const { check, sqlite3_create_function, sqlite3_create_window_function, sqlite3_result_int, sqlite3_result_text } = raw;
const { sqlite3_value_int, sqlite3_value_text, SQLITE_MISUSE, SQLITE_OK, SQLITE_UTF8 } = raw;

const define = (db, name, xFunc, count = -1, flags = 0) =>
  check(sqlite3_create_function(db, name, count, SQLITE_UTF8 | flags, xFunc), db);
const constant = (value) => (ctx) => sqlite3_result_int(ctx, value);

const NUMBERS = `create table t(g, x); insert into t values ('a', 1), ('a', 2), ('b', 30), ('c', 400)`;
const add = (ctx, [x]) => void (ctx.state = (ctx.state ?? 0) + sqlite3_value_int(x));
const subtract = (ctx, [x]) => void (ctx.state -= sqlite3_value_int(x));
const total = (ctx) => sqlite3_result_int(ctx, ctx.state ?? -1);
const defineSum = (db, name, xStep = add, xFinal = total) =>
  check(sqlite3_create_function(db, name, 1, SQLITE_UTF8, null, xStep, xFinal), db);

eachProvider('a scalar function', ({ open, since }) => {
  it.each(['sqlite3_create_function', 'sqlite3_create_function_v2'])('from %s runs for each row', (create) => {
    const db = exec(open(), NUMBERS);
    const twice = (ctx, [x]) => sqlite3_result_int(ctx, 2 * sqlite3_value_int(x));
    expect(raw[create](db, 'twicé', 1, SQLITE_UTF8, twice)).toBe(SQLITE_OK);
    expect(all(db, 'select TWICé(x) from t').flat()).toEqual([2, 4, 60, 800]);
  });

  it('is chosen by its number of arguments, with -1 for any', () => {
    const db = open();
    define(db, 'f', constant(-1), 1);
    define(db, 'f', (ctx, args) => sqlite3_result_int(ctx, args.length));
    define(db, 'g', constant(0), 2);
    expect(all(db, `select f(), f(0), f(0, 0), f(${Array(100).fill(0)})`)).toEqual([[0, -1, 2, 100]]);
    expect(thrownBy(() => one(db, 'select g(1)')).message).toMatch(/wrong number of arguments/);
  });

  it('is replaced and deleted, also for a statement that is prepared', () => {
    const db = open();
    define(db, 'f', constant(1));
    const stmt = statement(db, 'select f() v');
    define(db, 'f', constant(2));
    expect(raw.queryRow(stmt)).toEqual({ v: 2 });
    define(db, 'f', null);
    expect(thrownBy(() => raw.queryRow(stmt)).reason).toBe('no_such_function');
  });

  it('stays while a statement is running', () => {
    const db = open();
    define(db, 'f', constant(1));
    rowOf(db, 'select f()');
    expect(thrownBy(() => define(db, 'f', constant(2)))).toMatchObject({
      code: 'SQLITE_BUSY',
      message: expect.stringMatching(/active/),
    });
    expect(one(db, 'select f()')).toBe(1);
  });

  it('can be indexed only if it is deterministic', () => {
    const db = exec(open(), NUMBERS);
    define(db, 'loose', constant(1));
    define(db, 'fixed', constant(1), -1, raw.SQLITE_DETERMINISTIC);
    expect(raw.sqlite3_exec(db, 'create index i on t(loose(x))').errmsg).toMatch(/non-deterministic/);
    expect(raw.sqlite3_exec(db, 'create index i on t(fixed(x))').rc).toBe(SQLITE_OK);
  });

  it.runIf(since('3.31'))('is kept out of views by SQLITE_DIRECTONLY', () => {
    const db = exec(open(), 'create view v as select f()');
    define(db, 'f', constant(1), 0, raw.SQLITE_DIRECTONLY);
    expect(one(db, 'select f()')).toBe(1);
    expect(thrownBy(() => one(db, 'select * from v')).message).toMatch(/unsafe use of f/);
  });

  it('is refused with a bad definition', () => {
    const db = open();
    const f = constant(1);
    const create = (...args) => sqlite3_create_function(db, ...args);
    expect(create('f', -2, SQLITE_UTF8, f)).toBe(SQLITE_MISUSE);
    expect(create('f', 100_000, SQLITE_UTF8, f)).toBe(SQLITE_MISUSE);
    expect(create('f'.repeat(256), 0, SQLITE_UTF8, f)).toBe(SQLITE_MISUSE);
    expect(create('f', 0, SQLITE_UTF8, f, f, f)).toBe(SQLITE_MISUSE);
    expect(create('f', 0, SQLITE_UTF8, null, f)).toBe(SQLITE_MISUSE);
    expect(() => create('f\0', 0, SQLITE_UTF8, f)).toThrow(RangeError);
    expect(() => create('f', 0, 7, f)).toThrow(RangeError);
    expect(() => create('f', 0, SQLITE_UTF8, 'f')).toThrow(TypeError);
    expect(thrownBy(() => one(db, 'select f()')).reason).toBe('no_such_function');
  });

  it.each(['UTF16', 'UTF16BE', 'ANY'])('gets the same strings with SQLITE_%s', (encoding) => {
    const db = open();
    const shout = (ctx, [x]) => sqlite3_result_text(ctx, `${sqlite3_value_text(x)}!`);
    check(sqlite3_create_function(db, 'f', 1, raw[`SQLITE_${encoding}`], shout), db);
    expect(one(db, `select f('é😀')`)).toBe('é😀!');
  });

  it('runs other statements, and its arguments, result and outer row stay intact', () => {
    const db = exec(open(), `${NUMBERS}; create table log(a)`);
    define(db, 'inner_f', (ctx, [a]) => sqlite3_result_text(ctx, `<${sqlite3_value_text(a)}>`));
    const other = rowOf(db, `select 'other', 7`);
    const seen = [];
    define(db, 'outer_f', (ctx, [g, x]) => {
      sqlite3_result_text(ctx, 'early');
      const inner = one(raw.sqlite3_context_db_handle(ctx), 'select inner_f(?)', ['测试']);
      exec(db, 'insert into log values (1)');
      seen.push([inner, sqlite3_value_text(g), sqlite3_value_int(x), raw.sqlite3_column_text(other, 0)].join());
      expect(raw.sqlite3_context_db_handle(ctx)).toBe(db);
    });
    expect(all(db, 'select g, outer_f(g, x), x from t limit 2')).toEqual([1, 2].map((x) => ['a', 'early', x]));
    expect(seen).toEqual(['<测试>,a,1,other', '<测试>,a,2,other']);
    expect([raw.sqlite3_column_text(other, 0), one(db, 'select count(*) from log')]).toEqual(['other', 2]);
  });

  it('gives its last result, and does not take a bind for one', () => {
    const db = open();
    const other = statement(db, 'select ?');
    define(db, 'binds', () => void raw.sqlite3_bind_int(other, 1, 7));
    define(db, 'wavers', (ctx) => [1, 2].forEach((value) => sqlite3_result_int(ctx, value)));
    expect(all(db, 'select binds(), wavers()')).toEqual([[null, 2]]);
    expect(raw.queryRow(other, undefined, { as: 'value' })).toBe(7);
  });

  it.each([new Error('mine'), 'a string', undefined, null, 0])('fails its statement by throwing %s', (thrown) => {
    const db = exec(open(), NUMBERS);
    define(db, 'throws', (ctx, [x]) => {
      if (sqlite3_value_int(x) === 30) throw thrown;
    });
    const stmt = statement(db, 'update t set x = throws(x)');
    expect(thrownBy(() => raw.sqlite3_step(stmt))).toBe(thrown);
    expect(raw.sqlite3_reset(stmt)).toBe(raw.SQLITE_ERROR);
    expect(thrownBy(() => raw.execute(stmt))).toBe(thrown);
    expect(thrownBy(() => raw.executeMany(stmt, [[]]))).toBe(thrown);
    expect(thrownBy(() => all(db, 'select throws(x) from t'))).toBe(thrown);
    expect(thrownBy(() => exec(db, 'delete from t where throws(x) is null; drop table t'))).toBe(thrown);
    expect(one(db, 'select sum(x) from t')).toBe(433);
  });

  it('may catch the error of a query that it runs, and its own write goes on', () => {
    const db = exec(open(), `${NUMBERS}; begin`);
    define(db, 'throws', () => JSON.parse('{'));
    define(db, 'tries', (ctx) => sqlite3_result_text(ctx, thrownBy(() => one(db, 'select throws()')).name));
    exec(db, 'update t set g = tries(); commit');
    expect(all(db, 'select distinct g from t')).toEqual([['SyntaxError']]);
  });

  it('works on after sqlite3_close has returned BUSY, and after sqlite3_close_v2', () => {
    const db = open();
    define(db, 'f', constant(5));
    const stmt = statement(db, 'select f() v');
    expect([raw.sqlite3_close(db), raw.queryRow(stmt).v]).toEqual([raw.SQLITE_BUSY, 5]);
    expect([raw.sqlite3_close_v2(db), raw.queryRow(stmt).v]).toEqual([SQLITE_OK, 5]);
  });

  it('from sqlite3_overload_function exists only to fail, and replaces nothing', () => {
    const db = open();
    define(db, 'f', constant(1), 0);
    expect(['f', 'g'].map((name) => raw.sqlite3_overload_function(db, name, 0))).toEqual([SQLITE_OK, SQLITE_OK]);
    expect(one(db, 'select f()')).toBe(1);
    expect(thrownBy(() => one(db, 'select g()')).message).toMatch(/unable to use function g/);
    expect(raw.sqlite3_overload_function(db, 'h', -2)).toBe(SQLITE_MISUSE);
  });
});

eachProvider('auxiliary data', ({ open }) => {
  function matcher() {
    const db = exec(open(), NUMBERS);
    const compiled = [];
    const regexp = (ctx, [source, text]) => {
      let pattern = raw.sqlite3_get_auxdata(ctx, 0);
      if (pattern === null) {
        raw.sqlite3_set_auxdata(ctx, 0, (pattern = new RegExp(sqlite3_value_text(source))));
        compiled.push(pattern.source);
      }
      sqlite3_result_int(ctx, Number(pattern.test(sqlite3_value_text(text))));
    };
    // An engine with ICU has its own, which would win over one that takes any number of arguments.
    define(db, 'regexp', regexp, 2);
    return { db, compiled };
  }

  it('lasts while its argument is constant', () => {
    const { db, compiled } = matcher();
    expect(all(db, `select x from t where g regexp '[ac]'`).flat()).toEqual([1, 2, 400]);
    expect(compiled).toEqual(['[ac]']);
  });

  it('is dropped when its argument varies', () => {
    const { db, compiled } = matcher();
    expect(all(db, `select x from t where 'b' regexp g`).flat()).toEqual([30]);
    expect(compiled).toEqual(['a', 'a', 'b', 'c']);
  });

  it('does not pile up', async () => {
    const db = open();
    const kept = [];
    define(db, 'f', (ctx) => {
      const data = {};
      kept.push(new WeakRef(data));
      raw.sqlite3_set_auxdata(ctx, 0, data);
    });
    one(db, 'with n(i) as (select 1 union all select i + 1 from n limit 500) select count(f(i)) from n');
    await collectUntil(() => kept.filter((each) => each.deref()).length < 3);
    expect(kept).toHaveLength(500);
  });

  it('is for the arguments of scalar functions alone', () => {
    const db = open();
    define(db, 'f', (ctx) => raw.sqlite3_set_auxdata(ctx, -1, 'data'));
    defineSum(db, 'g', (ctx) => raw.sqlite3_get_auxdata(ctx, 0));
    expect(() => one(db, 'select f(1)')).toThrow(RangeError);
    expect(thrownBy(() => one(db, 'select g(1)')).code).toBe('SQLITE_MISUSE');
  });
});

eachProvider('an aggregate', ({ open }) => {
  it('has a state for each group and each call', () => {
    const db = exec(open(), NUMBERS);
    defineSum(db, 's');
    expect(all(db, 'select s(x), s(1) from t group by g').join(' ')).toBe('3,2 30,1 400,1');
  });

  it('gets xFinal without xStep over no rows', () => {
    const db = exec(open(), NUMBERS);
    defineSum(db, 's', () => expect.unreachable());
    expect(all(db, 'select s(x) from t where 0')).toEqual([[-1]]);
  });

  it('can run itself in another statement', () => {
    const db = exec(open(), NUMBERS);
    defineSum(db, 's', (ctx, args) => {
      add(ctx, args);
      if (sqlite3_value_int(args[0]) === 30) ctx.state += one(db, 'select s(1000) from t');
    });
    expect(one(db, 'select s(x) from t')).toBe(4433);
  });

  it('gets xFinal after xStep has thrown, and the first error counts', () => {
    const db = exec(open(), NUMBERS);
    const calls = [];
    const fail = (name) => () => {
      calls.push(name);
      throw name;
    };
    defineSum(db, 's', fail('xStep'), fail('xFinal'));
    expect([thrownBy(() => one(db, 'select s(x) from t')), calls]).toEqual(['xStep', ['xStep', 'xFinal']]);
  });

  it('may give an error from xStep, but no result', () => {
    const db = open();
    defineSum(db, 'fails', (ctx) => raw.sqlite3_result_error(ctx, 'no good'));
    defineSum(db, 'answers', constant(1));
    expect(thrownBy(() => one(db, 'select fails(1)')).message).toBe('no good');
    expect(thrownBy(() => one(db, 'select answers(1)')).code).toBe('SQLITE_MISUSE');
  });

  it('is alone in having a state', () => {
    const db = open();
    define(db, 'f', (ctx) => ctx.state);
    expect(thrownBy(() => one(db, 'select f()')).message).toMatch(/Only an aggregate/);
  });

  it('lets go of the state of a finished group', async () => {
    const db = exec(open(), NUMBERS);
    const states = [];
    const xStep = (ctx) => void states.push(new WeakRef((ctx.state = {})));
    defineSum(db, 's', xStep, constant(0));
    all(db, 'select s(x) from t group by g');
    await collectUntil(() => states.every((state) => !state.deref()));
    expect(states).toHaveLength(4);
  });
});

eachProvider('a window function', ({ open, engine }) => {
  const has = engine.has('sqlite3_create_window_function');
  const SLIDING = 'select s(x) over (order by x rows 1 preceding) from t';
  const create = (db, ...callbacks) => sqlite3_create_window_function(db, 's', 1, SQLITE_UTF8, ...callbacks);

  it.runIf(!has)('is unsupported', () => {
    expect(thrownBy(() => create(open(), add, total)).code).toBe('ERR_PROVIDER_UNSUPPORTED');
  });

  it.runIf(has)('slides, starts anew in each partition, and is also an aggregate', () => {
    const db = exec(open(), NUMBERS);
    expect(create(db, add, total, total, subtract)).toBe(SQLITE_OK);
    expect(all(db, SLIDING).flat()).toEqual([1, 3, 32, 430]);
    expect(all(db, 'select s(x) over (partition by g order by x) from t').flat()).toEqual([1, 3, 30, 400]);
    expect(all(db, 'select s(x) over (rows between 2 preceding and 1 preceding) from t').flat()).toEqual([
      -1, 1, 3, 32,
    ]);
    expect(one(db, 'select s(x) from t')).toBe(433);
  });

  it.runIf(has)('gets xFinal when its statement is reset early', () => {
    const db = exec(open(), NUMBERS);
    const finals = [];
    create(db, add, (ctx) => void finals.push(ctx.state), total, subtract);
    const stmt = rowOf(db, SLIDING);
    expect(finals).toEqual([]);
    raw.sqlite3_reset(stmt);
    expect(finals).toEqual([1]);
  });

  it.runIf(has)('is a plain aggregate without xValue and xInverse, and is deleted without any', () => {
    const db = exec(open(), NUMBERS);
    expect(create(db, add, total, total)).toBe(SQLITE_MISUSE);
    create(db, add, total);
    expect(one(db, 'select s(x) from t')).toBe(433);
    expect(thrownBy(() => one(db, SLIDING)).message).toMatch(/may not be used as a window function/);
    create(db);
    expect(thrownBy(() => one(db, 'select s(1)')).reason).toBe('no_such_function');
  });
});
