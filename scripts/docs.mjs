// Writes the API reference into build/reference. With --check it writes nothing, and only fails for its faults.
import { join } from 'node:path';
import { installDependencies } from './build/dependencies.mjs';
import { log, main, root } from './build/process.mjs';

await main(async () => {
  installDependencies();
  // Imported late, since a fresh clone has only now got its dependencies.
  const { readReference } = await import('./reference.mjs');
  const reference = await readReference();
  if (process.argv.includes('--check')) return;
  await reference.write(join(root, 'build/reference'));
  log('docs', 'wrote build/reference/index.html');
});
