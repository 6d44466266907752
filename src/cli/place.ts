import { copyFileSync, mkdirSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';

/** Copies a binary by renaming, since writing over a library crashes the processes that have it loaded. */
export function placeBinary(from: string, to: string): void {
  const partial = `${to}.${process.pid}`;
  mkdirSync(dirname(to), { recursive: true });
  copyFileSync(from, partial);
  renameSync(partial, to);
  console.log(to);
}
