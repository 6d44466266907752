import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { all, eachProvider, exec, one, statement, track } from '../support/index.mjs';

const KINDS = [Float32Array, Uint16Array, BigInt64Array, Int8Array, Uint8ClampedArray, DataView];

eachProvider('bytes', ({ open }) => {
  describe.each([8, 80_000])('%i of them in the middle of a buffer', (size) => {
    it.each(KINDS)('are the memory of a %o, by every route', async (Kind) => {
      const memory = Uint8Array.from({ length: size + 16 }, (_, i) => i * 7);
      const view = new Kind(memory.buffer, 8, size / (Kind.BYTES_PER_ELEMENT ?? 1));
      const db = exec(open(), 'create table t(a)');
      const insert = statement(db, 'insert into t values (:a)');
      raw.sqlite3_bind_blob(insert, 1, view);
      for (const values of [undefined, [view], { a: view }]) raw.execute(insert, values);
      raw.executeMany(insert, [[view]]);
      await raw.executeManyAsync(insert, [[view]]);
      await raw.executeAsync(insert, [view]);
      raw.sqlite3_create_function(db, 'f', 0, raw.SQLITE_UTF8, (ctx) => raw.sqlite3_result_blob(ctx, view));
      exec(db, `insert into t values (f()), (zeroblob(${size}))`);
      const blob = track(raw.check(raw.sqlite3_blob_open(db, 'main', 't', 'a', 8, 1)).blob);
      raw.check(raw.sqlite3_blob_write(blob, view, 0));
      const expected = Buffer.from(memory.slice(8, -8)).toString('hex').toUpperCase();
      expect(all(db, 'select hex(a), count(*) from t group by a')).toEqual([[expected, 8]]);
      memory.fill(0);
      raw.check(raw.sqlite3_blob_read(blob, view, 0));
      expect(one(db, 'select hex(?)', [memory])).toBe(`${'00'.repeat(8)}${expected}${'00'.repeat(8)}`);
    });
  });

  it.each(KINDS)('are refused in a %o that has lost its memory, or in place of the list of values', (Kind) => {
    const [view, stmt] = [new Kind(new ArrayBuffer(8)), statement(open(), 'select ?')];
    expect(() => raw.execute(stmt, view)).toThrow('values must be an array');
    structuredClone(view.buffer, { transfer: [view.buffer] });
    expect(() => raw.execute(stmt, [view])).toThrow(`is a detached ${Kind.name}`);
  });
});
