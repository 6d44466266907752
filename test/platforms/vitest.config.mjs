// `npm run test:platforms`: the binaries of a release, inspected on all eight targets and run on five.
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: import.meta.dirname,
    include: ['*.platform.mjs'],
    globalSetup: ['setup.mjs'],
    reporters: ['verbose'],
    fileParallelism: false,
    maxConcurrency: availableParallelism(),
    testTimeout: 1_800_000,
    hookTimeout: 1_800_000,
  },
});
