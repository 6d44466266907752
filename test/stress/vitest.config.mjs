// `npm run stress`: the files of this folder at their full counts. `npm test` runs their quick forms.
import { defineConfig } from 'vitest/config';
import { settings } from '../../vitest.config.mjs';

export default defineConfig({
  test: {
    ...settings,
    include: ['test/stress/*.test.mjs'],
    env: { SQLITE_RAW_STRESS: '1' },
    testTimeout: 3_600_000,
    // It shows the figures that the tests annotate themselves with.
    reporters: ['verbose'],
  },
});
