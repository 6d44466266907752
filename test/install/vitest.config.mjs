// The tests that `npm test` leaves out because they need other tools: `npm run test:install` and `test:platforms`.
import { defineConfig } from 'vitest/config';

const project = (name, include, setup) => ({
  test: { name, include: [include], globalSetup: setup, testTimeout: 900_000, hookTimeout: 900_000 },
});

export default defineConfig({
  test: {
    root: import.meta.dirname,
    reporters: ['verbose'],
    maxWorkers: 2,
    projects: [
      project('install', '*.matrix.mjs', ['setup.mjs', 'setup-tools.mjs']),
      project('platforms', '*.cross.mjs', ['setup.mjs']),
    ],
  },
});
