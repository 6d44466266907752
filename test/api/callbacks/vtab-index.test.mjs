import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, thrownBy } from '../../support/index.mjs';
import { declaring, withModule } from '../../support/modules.mjs';

const { sqlite3_value_text, SQLITE_OK } = raw;

eachProvider('xBestIndex', ({ open, engine, since }) => {
  const table = (methods) => withModule(open(), { ...declaring('create table x(a, b, c hidden)'), ...methods });

  /** What `look` makes of the first question that a query asks. */
  function asked(sql, look) {
    const answers = [];
    all(table({ xBestIndex: (_, info) => void answers.push(look(info)) }), sql);
    return answers[0];
  }

  const passAll = (_, info) =>
    info.aConstraintUsage.forEach((usage, i) => Object.assign(usage, { argvIndex: i + 1, omit: 1 }));

  it('is told the constraints, the order and the columns in use', () => {
    expect(asked('select a from m where c > 1 order by a desc', (info) => info)).toMatchObject({
      aConstraint: [{ iColumn: 2, op: raw.SQLITE_INDEX_CONSTRAINT_GT, usable: 1 }],
      aOrderBy: [{ iColumn: 0, desc: 1 }],
      colUsed: 0b101n,
    });
  });

  it('passes its plan and the values that it asks for to xFilter', () => {
    let seen;
    const db = table({
      xBestIndex(_, info) {
        passAll(_, info);
        Object.assign(info, { idxNum: -7, idxStr: '100%s é' });
      },
      xFilter(cursor, idxNum, idxStr, args) {
        seen = [idxNum, idxStr, args.map(sqlite3_value_text)];
        cursor.row = 3;
      },
    });
    expect(all(db, 'select a from m(?)', ['测'])).toEqual([[3]]);
    expect(seen).toEqual([-7, '100%s é', ['测']]);
  });

  it.each([
    [0, [3, 2, 1]],
    [1, [1, 2, 3]],
  ])('is trusted with orderByConsumed = %i', (consumed, rows) => {
    const db = table({ xBestIndex: (_, info) => void (info.orderByConsumed = consumed) });
    expect(all(db, 'select a from m order by a desc').flat()).toEqual(rows);
  });

  it.each([
    [1, 1],
    [1e12, 0],
  ])('steers a join by a cost of %d for a lookup', (cost, chosen) => {
    const plans = new Set();
    const db = table({
      xBestIndex(_, info) {
        const looksUp = info.aConstraint[0]?.usable ?? 0;
        if (looksUp) passAll(_, info);
        Object.assign(info, { idxNum: looksUp, estimatedCost: looksUp ? cost : 1000, estimatedRows: 3 });
      },
      xFilter: (cursor, idxNum) => void (plans.add(idxNum), (cursor.row = 4)),
    });
    raw.sqlite3_exec(db, 'create table t(x); insert into t values (1); analyze');
    all(db, 'select * from t, m where m.a = t.x + 0');
    expect([...plans]).toEqual([chosen]);
  });

  it.runIf(since('3.26'))('rules a plan out by SQLITE_CONSTRAINT', () => {
    const db = table({ xBestIndex: (_, info) => (info.aConstraint.length ? passAll(_, info) : raw.SQLITE_CONSTRAINT) });
    expect(all(db, 'select a from m(1)')).toHaveLength(3);
    expect(() => all(db, 'select a from m')).toThrow(/no query solution/);
  });

  it.each([
    ['an argvIndex out of range', (info) => (info.aConstraintUsage[0].argvIndex = 3), RangeError],
    ['a gap in argvIndex', (info) => (info.aConstraintUsage[0].argvIndex = 2), RangeError],
    ['an argvIndex twice', (info) => info.aConstraintUsage.forEach((usage) => (usage.argvIndex = 1)), RangeError],
    ['a cost of NaN', (info) => (info.estimatedCost = NaN), RangeError],
    ['fewer than no rows', (info) => (info.estimatedRows = -1), RangeError],
    ['an idxStr that is no string', (info) => (info.idxStr = 1), TypeError],
    ['too few usages', (info) => info.aConstraintUsage.pop(), TypeError],
  ])('may not answer with %s', (_, answer, type) => {
    expect(() => asked('select a from m where a > 0 and b > 0', answer)).toThrow(type);
  });

  it('may not use a constraint that is not usable', () => {
    const db = table({ xBestIndex: passAll });
    expect(() => all(db, 'select * from m x, m y where x.a = y.a')).toThrow(/not usable/);
  });

  it.runIf(engine.has('sqlite3_vtab_collation'))('learns the collation of a constraint', () => {
    const look = (info) => [0, 1].map((i) => raw.sqlite3_vtab_collation(info, i).toUpperCase());
    expect(asked(`select a from m where a = 'x' collate nocase and b = 'y'`, look)).toEqual(['NOCASE', 'BINARY']);
    expect(() => asked('select a from m where a = 1', look)).toThrow(RangeError);
  });

  describe.runIf(engine.has('sqlite3_vtab_in'))('since 3.38', () => {
    it('learns how far the rows need to be ordered', () => {
      const queries = ['select a from m order by a', 'select a from m group by a', 'select distinct a from m'];
      expect(queries.map((sql) => asked(sql, raw.sqlite3_vtab_distinct))).toEqual([0, 1, 2]);
    });

    it('learns the right-hand sides that are known', () => {
      const look = (info) =>
        [0, 1]
          .map((i) => raw.sqlite3_vtab_rhs_value(info, i))
          .map(({ rc, value }) => [rc, value && sqlite3_value_text(value)]);
      expect(asked(`select a from m where a = 'é' and b = random()`, look)).toEqual([
        [SQLITE_OK, 'é'],
        [raw.SQLITE_NOTFOUND, null],
      ]);
    });

    it('has xFilter walk an IN list at once', () => {
      const seen = [];
      const db = table({
        xBestIndex(_, info) {
          passAll(_, info);
          seen.push(info.aConstraint.map((_, i) => raw.sqlite3_vtab_in(info, i, 1)));
        },
        xFilter(cursor, _, __, [list, plain]) {
          let item = raw.sqlite3_vtab_in_first(list);
          for (; item.rc === SQLITE_OK; item = raw.sqlite3_vtab_in_next(list))
            seen.push(sqlite3_value_text(item.value));
          seen.push(item, raw.sqlite3_vtab_in_first(plain).rc !== SQLITE_OK);
          cursor.row = 4;
        },
      });
      all(db, `select a from m where a in ('x', 'é', 3) and b = 1`);
      expect(seen[0]).toEqual([1, 0]);
      expect(seen.slice(-5)).toEqual(['3', 'x', 'é', { rc: raw.SQLITE_DONE, value: null }, true]);
    });

    it('walks no list but in xFilter', () => {
      const db = table({ xUpdate: (_, [rowid]) => raw.sqlite3_vtab_in_first(rowid) });
      expect(thrownBy(() => all(db, 'delete from m')).code).toBe('SQLITE_MISUSE');
    });

    it('takes only its own IndexInfo', () => {
      expect(() => asked('select a from m', (info) => raw.sqlite3_vtab_distinct({ ...info }))).toThrow(TypeError);
    });
  });
});
