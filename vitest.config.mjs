import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.mjs', 'adapters/*/test/**/*.test.mjs'],
    setupFiles: ['test/support/setup.mjs'],
    // The chosen provider and the list of open files belong to a process, so each test file gets its own.
    pool: 'forks',
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: '100%',
    // scripts/sanitize.mjs wants its runtime in the tests' processes, and not in this one.
    env: process.env.SQLITE_RAW_PRELOAD ? { LD_PRELOAD: process.env.SQLITE_RAW_PRELOAD } : {},
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Built packages load through Node, as an application's do. Vite would make second copies of them.
    server: { deps: { external: [/[\\/]dist[\\/]/, /[\\/]plugins[\\/]/] } },
  },
});
