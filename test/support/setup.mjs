// Fails any test file that ends with a native handle alive.
import { liveHandles } from 'sqlite-raw';
import { afterAll, expect } from 'vitest';

afterAll(() => {
  expect(liveHandles(), 'native handles that this test file left open').toBe(0);
});
