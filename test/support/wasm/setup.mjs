// Skips the tests that skips.mjs lists, and gives the reason.
import { beforeEach } from 'vitest';
import { reasonToSkip } from './skips.mjs';

beforeEach(({ task, skip }) => {
  const reason = reasonToSkip(task.file.name, task.fullTestName);
  if (reason) skip(reason);
});
