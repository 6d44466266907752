// Fails any test file that ends with a native handle alive.
import { takeCoverage } from 'node:v8';
import { liveHandles } from 'sqlite-raw';
import { afterAll, expect } from 'vitest';
import { removeTempDirs } from './cleanup.mjs';

afterAll(removeTempDirs);

afterAll(() => {
  // Bun throws here.
  if (process.env.NODE_V8_COVERAGE) takeCoverage();
  expect(liveHandles(), 'native handles that this test file left open').toBe(0);
});

// Vitest ends a file's process with a signal, and the addon's coverage is written only at a proper exit.
if (process.env.NODE_V8_COVERAGE) process.once('SIGTERM', () => process.reallyExit(0));
