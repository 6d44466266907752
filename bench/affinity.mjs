// Cores differ: some are smaller, and on a shared machine some have a busy neighbour. A process tends to stay on one,
// so contenders would carry that difference through all their rounds.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const allowed =
  process.platform === 'linux' && /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync('/proc/self/status', 'latin1'))?.[1];

/**
 * Keeps a process's main thread on the core that all contenders share, or lets it go. Threads that it already has stay
 * free. Does nothing without Linux and taskset.
 * @param {number | undefined} pid @param {boolean} on
 */
export function pin(pid, on) {
  if (!allowed || pid === undefined) return;
  spawnSync('taskset', ['--pid', '--cpu-list', on ? allowed.replace(/.*\D/, '') : allowed, String(pid)]);
}
