// Child processes that run beside the test, for those that it has to watch, restrict or kill.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));

/**
 * Runs `fn({ raw, data, require })` in a new process. It travels as source text, and `data` as JSON.
 * `launcher` is a command that sets something up and then runs its remaining arguments.
 */
export function startChild(fn, data, launcher = []) {
  const script = `Promise.resolve((${fn})({ raw: require('sqlite-raw'), data: ${JSON.stringify(data)}, require }))
    .then((returned) => console.log(JSON.stringify(returned ?? null)))`;
  const [command, ...args] = [...launcher, process.execPath, '-e', script];
  const child = spawn(command, args, { cwd: root });
  let stdout = '';
  child.stdout.on('data', (chunk) => (stdout += chunk));
  const ended = Promise.all([once(child, 'close'), text(child.stderr)]).then(([[status, signal], stderr]) => {
    return { end: signal ?? status, stdout, stderr };
  });
  return {
    child,
    ended,
    /** Resolves at its first output, or at its end. */
    ready: Promise.race([once(child.stdout, 'data'), ended]),
    /** What `fn` returned. Fails the test unless the process ends cleanly. */
    async result() {
      const { end, stdout, stderr } = await ended;
      expect({ end, stderr }).toEqual({ end: 0, stderr: '' });
      return JSON.parse(stdout.trimEnd().split('\n').at(-1));
    },
  };
}
