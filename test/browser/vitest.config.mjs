// `npm run test:browser`: the WebAssembly provider in Chromium. SQLITE_RAW_STRESS=1 kills it many more times.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['test/browser/*.browser.mjs'], testTimeout: 300_000, hookTimeout: 120_000 },
});
