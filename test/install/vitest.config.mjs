// `npm run test:install`: the tests that `npm test` leaves out because they need other package managers and runtimes.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: import.meta.dirname,
    include: ['*.matrix.mjs'],
    globalSetup: ['setup.mjs', 'setup-tools.mjs'],
    reporters: ['verbose'],
    maxWorkers: 2,
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
