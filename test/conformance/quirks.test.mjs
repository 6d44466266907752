// Holds native/sqlite/quirks.h to its word, and tests the rows that belong to no other area.
import { readFileSync } from 'node:fs';
import * as raw from 'sqlite-raw';
import { expect, it } from 'vitest';
import { eachProvider, exec, one, statement, thrownBy } from '../support/index.mjs';
import { canPatch, patchedEngine } from '../support/patched-engine.mjs';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

it('names a test that exists for each quirk', () => {
  const table = read('native/sqlite/quirks.h');
  const rows = [...table.matchAll(/^\/\/ Test: (\S+), "(.+)"\r?\nconstexpr int/gm)];
  expect(rows).toHaveLength(table.match(/^constexpr/gm).length);
  expect(rows.filter(([, file, title]) => !read(`test/${file}.test.mjs`).includes(title)).map(([row]) => row)).toEqual(
    [],
  );
});

eachProvider('an engine of any version', ({ engine, open, since }) => {
  it('skips a byte-order mark', () => {
    expect(one(exec(open(), '\ufeffcreate table t as select 5'), '\ufeffselect * from t')).toBe(5);
  });

  it.each([
    ['VM_STEP', '3.9'],
    ['RUN', '3.20'],
    ['MEMUSED', '3.20'],
    ['FILTER_HIT', '3.38'],
  ])('reads the counter %s only if it has it', (name, version) => {
    const count = () => raw.sqlite3_stmt_status(statement(open(), 'select 1'), raw[`SQLITE_STMTSTATUS_${name}`], 0);
    if (since(version)) expect(count()).toBeGreaterThanOrEqual(0);
    else expect(count).toThrow(RangeError);
  });

  // Only x64 keeps a number in one piece inside an instruction.
  it.runIf(canPatch && process.arch === 'x64')('is not loaded if it is older than 3.9', () => {
    const bytesOf = (number) => Buffer.from(Int32Array.of(number).buffer).toString('latin1');
    const error = thrownBy(() => patchedEngine(engine, bytesOf(engine.sqlite3_libversion_number()), bytesOf(3008011)));
    expect(error).toMatchObject({ code: 'ERR_PROVIDER_LOAD', message: expect.stringContaining('older than 3.9') });
  });
});
