// The doctor uses an engine only in a child process, because a damaged library can kill one.
import { spawnSync } from 'node:child_process';
import { writeSync } from 'node:fs';

export interface Task {
  /** The provider, as the command line names it. */
  word: string;
  /** The checks to run, and a folder for their files. Without them, the provider is described. */
  checks?: { names: readonly string[]; folder: string };
}

const TASK = 'SQLITE_RAW_DOCTOR_TASK';
/** Starts a line that holds an answer, since a library may print too. */
const MARK = 'sqlite-raw answers: ';

export const taskFromParent = JSON.parse(process.env[TASK] ?? 'null') as Task | null;

/** Written at once, so that it outlasts a crash. */
export function answer(value: unknown): void {
  writeSync(1, `\n${MARK}${JSON.stringify(value)}\n`);
}

/** The answers that a child gave to `task`, and how it ended. */
export function askChild<T>(task: Task): { answers: T[]; ending: string } {
  const child = spawnSync(process.execPath, [...process.execArgv, __filename, 'doctor'], {
    env: { ...process.env, [TASK]: JSON.stringify(task) },
    encoding: 'utf8',
    timeout: 60_000,
  });
  const lines = (child.stdout ?? '').split('\n').filter((line) => line.startsWith(MARK));
  return {
    answers: lines.map((line) => JSON.parse(line.slice(MARK.length)) as T),
    ending: child.error?.message ?? child.signal ?? `exit code ${child.status}`,
  };
}
