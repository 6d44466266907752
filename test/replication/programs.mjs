// Names a program that is missing, before any test starts.
import { spawnSync } from 'node:child_process';

export function setup() {
  const missing = ['litestream', 'weed'].filter((program) => spawnSync(program, ['version']).error);
  if (missing.length === 0) return;
  throw new Error(
    `Not on PATH: ${missing.join(', ')}. Install Litestream and SeaweedFS, and add FOLDER/bin to PATH:\n` +
      '  micromamba create -p FOLDER -c conda-forge litestream=0.5.10 seaweedfs=4.18',
  );
}
