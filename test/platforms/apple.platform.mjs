// No Mac runs here, so the suite runs on an engine that is built as Apple's is.
import { expect, it } from 'vitest';
import { root, tool } from '../../scripts/build/process.mjs';
import { buildAppleEngine } from '../support/apple-engine.mjs';
import { suiteFor } from './suite.mjs';

it('passes the suite without auto-reset, extensions or a working codec', () => {
  const files = [...suiteFor('apple'), 'test/conformance/differential.test.mjs'];
  // A Mac does not run the tests that compile C either.
  const env = { ...process.env, SQLITE_RAW_NO_COMPILER: '1', SQLITE_RAW_TEST_LIBRARY: buildAppleEngine() };
  expect(tool('vitest', ['run', ...files], { cwd: root, env })).toMatch(/Tests .*\d+ passed/);
});
