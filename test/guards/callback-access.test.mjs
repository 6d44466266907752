// Each kind of callback against each thing that it might do.
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { connectionFor, KINDS } from '../support/callback-kinds.mjs';
import { all, collectUntil, eachProvider, exec, one, rowOf, statement, thrownBy } from '../support/index.mjs';

const MISUSE = 'SQLITE_MISUSE';

/** What `fn` returns, or the code of the SqliteError that it throws. */
function attempt(fn) {
  try {
    return fn();
  } catch (error) {
    if (error instanceof raw.SqliteError) return error.code;
    throw error;
  }
}

/**
 * Installs a callback that is normal until `fire(act)`. Its next call then runs `act(normal, args)` in its place, where
 * `normal()` does what it should.
 */
function arrange(kind, target) {
  const { db, unlock } = connectionFor(kind, target);
  let pending;
  const callback = (...args) => {
    const act = pending;
    pending = undefined;
    unlock();
    return act ? act(() => kind.normal(...args), args) : kind.normal(...args);
  };
  const other = statement(db, 'select 7');
  kind.install(db, callback);
  if (kind.before) exec(db, kind.before);

  const scene = { db, callback, other, running: undefined, arm: (act) => (pending = act) };
  scene.fire = (act) => {
    pending = act;
    if (kind.fire) kind.fire(db, target);
    else raw.execute((scene.running = statement(db, kind.sql)));
    expect(pending, 'a callback that never ran').toBeUndefined();
  };
  /** Runs `fn` inside a callback that then goes on as normal, and returns its result. */
  scene.inside = (fn) => {
    let result;
    scene.fire((normal, args) => ((result = fn(...args)), normal()));
    return result;
  };
  scene.expectSound = () => expect(all(db, 'pragma integrity_check')).toEqual([['ok']]);
  return scene;
}

/** The calls that use those of a callback's arguments which end with it. */
function usesOf(argument) {
  if (Array.isArray(argument)) return argument.flatMap(usesOf);
  if (argument?.aConstraint) return [() => raw.sqlite3_vtab_distinct(argument)];
  const use = {
    Value: raw.sqlite3_value_type,
    Context: raw.sqlite3_result_null,
    ChangesetIterator: raw.sqlite3changeset_op,
  }[argument?.constructor?.name];
  return use ? [() => use(argument)] : [];
}

const LENDERS = ['xFunc', 'xStep', 'xFinal', 'xValue', 'xInverse', 'xConflict', 'xBestIndex', 'xColumn', 'xUpdate'];

eachProvider('inside', (target) => {
  const kinds = KINDS.filter(({ needs, since = '3' }) => (!needs || target.engine.has(needs)) && target.since(since));

  describe.each(kinds.map((kind) => [kind.name, kind]))('%s', (_, kind) => {
    it(`a throw comes back, and the write ${kind.commits ? 'stays' : 'does not'}`, () => {
      const { db, fire, expectSound } = arrange(kind, target);
      const failure = { any: 'value' };
      const act = () => {
        throw failure;
      };
      expect(thrownBy(() => fire(act))).toBe(failure);
      expect(one(db, 'select count(*) from t') > 2).toBe(kind.commits);
      expectSound();
    });

    it.runIf(!kind.fire)('an async call is the same: calls are checked, and a throw comes back', async () => {
      const { db, arm, expectSound } = arrange(kind, target);
      const failure = new Error();
      arm(() => {
        failure.answers = [attempt(() => raw.sqlite3_close(db)), attempt(() => one(db, 'select 7'))];
        throw failure;
      });
      await expect(raw.execAsync(db, kind.sql)).rejects.toBe(failure);
      expect(failure.answers).toEqual([MISUSE, kind.runs ? 7 : MISUSE]);
      expect(one(db, 'select count(*) from t') > 2).toBe(kind.commits);
      expectSound();
    });

    it('a promise is a TypeError, and its rejection is not left unhandled', () => {
      const { fire, expectSound } = arrange(kind, target);
      const error = thrownBy(() => fire(() => Promise.reject(new Error('later'))));
      expect([error.constructor, error.message]).toEqual([TypeError, expect.stringMatching(/must be synchronous/)]);
      expectSound();
    });

    it(`a result of the wrong type is ${kind.checked ? 'a TypeError' : 'ignored'}`, () => {
      const { fire, expectSound } = arrange(kind, target);
      const run = () => fire((normal) => (kind.checked || normal(), 'text'));
      if (kind.checked) expect(run).toThrow(/must return .*, not a string/);
      else run();
      expectSound();
    });

    it('the connection cannot be closed, nor the callback replaced, nor its statement used', () => {
      const scene = arrange(kind, target);
      const { db } = scene;
      const codes = scene.inside(() => {
        const calls = [raw.sqlite3_close, raw.sqlite3_close_v2, () => db[Symbol.dispose]()].map(
          (close) => () => close(db),
        );
        if (kind.replaceable) calls.push(() => kind.install(db, kind.normal));
        // A callback of the compiler runs before there is a statement.
        const { running } = scene;
        for (const call of running ? ['sqlite3_finalize', 'sqlite3_reset', 'sqlite3_step', 'queryRows'] : []) {
          calls.push(() => raw[call](running));
        }
        return calls.map(attempt);
      });
      expect(new Set(codes)).toEqual(new Set([MISUSE]));
      scene.expectSound();
    });

    it(`the connection can be inspected, and another statement ${kind.runs ? 'runs' : 'does not run'}`, () => {
      const { db, other, inside, expectSound } = arrange(kind, target);
      const answers = inside(() => [
        raw.sqlite3_db_readonly(db, 'main'),
        attempt(() => raw.queryRow(other, undefined, { as: 'value' })),
        attempt(() => one(db, 'select 7')),
        one(target.open(), `select 'another connection'`),
      ]);
      expect(answers).toEqual([0, ...Array(2).fill(kind.runs ? 7 : MISUSE), 'another connection']);
      expectSound();
    });

    it('recursion without end is an error', () => {
      const { db, fire, expectSound } = arrange(kind, target);
      const recurse = () => recurse() + 1;
      expect(() => fire(recurse)).toThrow(RangeError);
      expectSound();
      expect(raw.sqlite3_close_v2(db)).toBe(raw.SQLITE_OK);
    });

    it('causing the same callback again ends in a result or a clear error', () => {
      const { db, unlock } = connectionFor(kind, target);
      // Read now: at the end of the stack, Vitest's getter of an import swallows the overflow and gives undefined.
      const [run, check] = [raw.sqlite3_exec, raw.check];
      const fire = () => (kind.fire ? kind.fire(db, target) : check(run(db, kind.sql), db));
      let armed = false;
      kind.install(db, (...args) => {
        unlock();
        if (armed) fire();
        return kind.normal(...args);
      });
      if (kind.before) exec(db, kind.before);
      armed = true;
      const error = thrownBy(fire);
      armed = false;
      expect(error.message).toMatch(
        kind.runs ? /nested more|call stack|may not|recursively|locked|exists|transaction|savepoint/ : /may not/,
      );
      expect(one(db, 'pragma integrity_check')).toBe('ok');
    });

    it.runIf(LENDERS.includes(kind.name))('an argument that is kept throws MISUSE later', () => {
      const uses = arrange(kind, target).inside((...args) => usesOf(args));
      expect(new Set(uses.map(attempt))).toEqual(new Set([MISUSE]));
    });
  });
});

eachProvider('callbacks', ({ open, engine }) => {
  const define = (db, name, xFunc) => raw.sqlite3_create_function(db, name, -1, raw.SQLITE_UTF8, xFunc);

  it('nest 100 deep, across connections too', () => {
    const dbs = [open(), open()];
    const down = (ctx, [n]) => {
      const left = raw.sqlite3_value_int(n) - 1;
      raw.sqlite3_result_int(ctx, 1 + (left && one(dbs[left % 2], 'select down(?)', [left])));
    };
    for (const db of dbs) define(db, 'down', down);
    expect(() => one(dbs[0], 'select down(101)')).toThrow(
      new RangeError('SQLite callbacks are nested more than 100 deep'),
    );
    expect(one(dbs[0], 'select down(100)')).toBe(100);
  });

  it('leave the connection usable when they meet the end of the stack', () => {
    const db = open();
    define(db, 'f', (ctx, [x]) => raw.sqlite3_result_text(ctx, raw.sqlite3_value_text(x)));
    const stmt = statement(db, `select f('é') v`);
    let failures = 0;
    const descend = () => {
      try {
        return descend();
      } catch {
        failures++;
        raw.sqlite3_reset(stmt);
        return raw.queryRow(stmt);
      }
    };
    expect([descend(), failures > 1]).toEqual([{ v: 'é' }, true]);
    expect([raw.sqlite3_finalize(stmt), raw.sqlite3_close(db)]).toEqual([raw.SQLITE_OK, raw.SQLITE_OK]);
  });

  it('cannot reach an outer statement or connection from further in', () => {
    const [db, other] = [open(), open()];
    define(db, 'outer_f', () => void one(other, 'select inner_f()'));
    const stmt = statement(db, 'select outer_f(), ?');
    const calls = [raw.sqlite3_finalize, raw.sqlite3_clear_bindings, (s) => raw.sqlite3_column_text(s, 0)];
    let codes;
    define(other, 'inner_f', () => {
      codes = [...calls, () => raw.sqlite3_close(db), () => raw.check(raw.sqlite3_bind_int(stmt, 1, 1))].map((call) =>
        attempt(() => call(stmt)),
      );
    });
    expect(raw.queryRow(stmt, [5], { as: 'array' })).toEqual([null, 5]);
    expect(codes).toEqual(Array(5).fill(MISUSE));
  });

  it.each(['commit', 'savepoint s', 'drop table t', 'create index j on t(a)', 'pragma cache_size = 5', 'vacuum'])(
    'of a function may not run "%s"',
    (sql) => {
      const db = exec(open(), 'create table t(a); begin');
      const early = statement(db, sql);
      let codes;
      define(
        db,
        'f',
        () => void (codes = [() => exec(db, `select 1; ${sql}`), () => raw.sqlite3_step(early)].map(attempt)),
      );
      exec(db, 'insert into t values (f()); commit');
      expect(codes).toEqual([MISUSE, MISUSE]);
    },
  );

  it('of a function may finalize another statement in the middle of its rows', () => {
    const db = open();
    const other = rowOf(db, 'values (1), (2)');
    define(db, 'f', (ctx) => raw.sqlite3_result_int(ctx, raw.sqlite3_finalize(other)));
    expect([one(db, 'select f()'), raw.sqlite3_next_stmt(db)]).toEqual([raw.SQLITE_OK, null]);
  });

  it('that refer to their connection do not keep it alive', async () => {
    const kinds = KINDS.filter(({ needs = 'sqlite3_exec' }) => engine.has(needs) && !needs.includes('session'));
    (() => {
      const { db } = engine.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
      const stmt = raw.prepare(db, 'select 1');
      for (const kind of kinds) kind.install(db, (...args) => db && stmt && kind.normal(...args));
      exec(db, 'create virtual table v using m; select * from v');
    })();
    expect(raw.liveHandles()).toBe(2);
    await collectUntil(() => raw.liveHandles() === 0);
  });

  it('live as long as a statement of their connection', async () => {
    let collected = false;
    const registry = new FinalizationRegistry(() => (collected = true));
    const stmt = (() => {
      const { db } = engine.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
      const replaced = () => {};
      registry.register(replaced);
      define(db, 'f', replaced);
      define(db, 'f', (ctx) => raw.sqlite3_result_int(ctx, 5));
      return statement(db, 'select f() v');
    })();
    await collectUntil(() => collected && registry);
    expect(raw.queryRow(stmt)).toEqual({ v: 5 });
    raw.sqlite3_close_v2(raw.sqlite3_db_handle(stmt));
  });
});
