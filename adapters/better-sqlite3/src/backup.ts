// Copies a database to a file, a few pages in each turn of the event loop.
import { SQLITE_OPEN_CREATE, SQLITE_OPEN_READWRITE } from 'sqlite-raw';
import { refuseKeyOptions } from 'sqlite-raw/sql';
import { functionOption, optionsArgument, schemaOption, stringArgument, type Callback } from './arguments.js';
import { isUri, openFile } from './open.js';
import type { DatabaseState } from './state.js';
import { MOST_PAGES, Transfer } from '../../shared/transfer.js';
import type { BackupMetadata } from './types.js';

// An import would become a `require`, which a bundle that is an ES module lacks.
const { existsSync } = process.getBuiltinModule('node:fs');
const { dirname, isAbsolute, resolve, sep } = process.getBuiltinModule('node:path');
// Not the global one, which a test runner may have replaced with a fake that never fires.
const { setImmediate } = process.getBuiltinModule('node:timers');

const USUAL_PAGES = 100;

function destinationPath(filename: unknown): string {
  const path = stringArgument(filename, 'first').trim();
  if (path === '') throw new TypeError('Backup filename cannot be an empty string');
  if (path === ':memory:') throw new TypeError('Invalid backup filename ":memory:"');
  if (isUri(path) || isAbsolute(path)) return path;
  // The working directory may change before the copy starts. Only on Windows is `link/..` the same as `.`.
  return sep === '/' ? `${process.cwd()}/${path}` : resolve(path);
}

/** The size of the next step, which `progress` may set. */
function nextRate(progress: Callback | undefined, status: BackupMetadata, rate: number): number {
  const asked = progress?.(status);
  if (asked === undefined) return rate;
  if (typeof asked !== 'number' || Number.isNaN(asked)) {
    throw new TypeError('Expected progress callback to return a number or undefined');
  }
  return Math.max(0, Math.min(MOST_PAGES, Math.round(asked)));
}

export async function backUp(state: DatabaseState, filename: unknown, given: unknown): Promise<BackupMetadata> {
  const path = destinationPath(filename);
  const options = optionsArgument(given ?? {}, 'second');
  refuseKeyOptions(options, 'Attach the copy with its key instead');
  const [schema, progress] = [schemaOption(options), functionOption(options, 'progress')];
  if (!existsSync(dirname(path))) throw new TypeError('Cannot save backup because the directory does not exist');

  await new Promise((resume) => setImmediate(resume));
  state.requireOpen();
  const transfer = new Transfer(path, isUri(path), state.timeout);
  state.backups.add(transfer.end);
  try {
    state.work(() =>
      transfer.start(openFile(path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE), 'main', state.db, schema),
    );
    // The first step copies nothing, so that `progress` can choose the size of every real one.
    for (let pages = 0, rate = USUAL_PAGES; ; pages = rate) {
      await transfer.pause();
      state.requireOpen();
      const status = state.work(() => transfer.step(pages));
      if (transfer.isDone) return status;
      rate = nextRate(progress, status, rate);
    }
  } finally {
    state.backups.delete(transfer.end);
    transfer.end();
  }
}
