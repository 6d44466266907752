// Tests of functions that not every engine has.
import { expect, it } from 'vitest';
import { thrownBy } from './sql.mjs';

/**
 * Like `it`, for a test whose first use of a missing function is one of `names`. On an engine that lacks one, the test
 * must instead end in ERR_PROVIDER_UNSUPPORTED.
 */
export function itWith({ engine, name: provider }, names, title, body) {
  const missing = [names].flat().filter((name) => !engine.has(name));
  if (missing.length === 0) return it(title, body);
  it(`lacks ${missing[0]}, and says so: ${title}`, () => {
    const error = thrownBy(body);
    expect(error.code, error.stack).toBe('ERR_PROVIDER_UNSUPPORTED');
    expect(error.message).toMatch(new RegExp(missing.join('|')));
    expect(error.message).toContain(provider);
  });
}

/** Expects `fn` to throw a SqliteError with SQLITE_MISUSE. */
export function expectMisuse(fn, message = /./) {
  const error = thrownBy(fn);
  expect(error.code, error.stack).toBe('SQLITE_MISUSE');
  expect(error.message).toMatch(message);
}
