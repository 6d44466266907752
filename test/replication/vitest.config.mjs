// `npm run test:replication`: the tests that `npm test` leaves out because they need Litestream and SeaweedFS.
import { defineConfig } from 'vitest/config';
import { settings } from '../../vitest.config.mjs';

export default defineConfig({
  test: {
    ...settings,
    include: ['test/replication/*.scenario.mjs'],
    globalSetup: ['test/replication/programs.mjs'],
    // Litestream's S3 client gets all that it would otherwise look for, and looks nowhere else.
    env: {
      AWS_ACCESS_KEY_ID: 'dummy',
      AWS_SECRET_ACCESS_KEY: 'dummy',
      AWS_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
    },
    // Every wait is for a condition, so these are the only clocks.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Each scenario starts from where the one before it ended.
    bail: 1,
    // It shows the figures that the tests annotate themselves with.
    reporters: ['verbose'],
  },
});
