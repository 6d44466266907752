// The constructor's arguments, and a connection that is set up as better-sqlite3's are. Nothing here reads the file.
import {
  check,
  SQLITE_DBCONFIG_DEFENSIVE,
  SQLITE_DBCONFIG_DQS_DDL,
  SQLITE_DBCONFIG_DQS_DML,
  SQLITE_DBCONFIG_ENABLE_FKEY,
  SQLITE_DESERIALIZE_READONLY,
  SQLITE_DESERIALIZE_RESIZEABLE,
  SQLITE_LIMIT_LENGTH,
  SQLITE_OPEN_CREATE,
  SQLITE_OPEN_READONLY,
  SQLITE_OPEN_READWRITE,
  SQLITE_OPEN_URI,
  sqlite3_busy_timeout,
  sqlite3_close_v2,
  sqlite3_db_config,
  sqlite3_deserialize,
  sqlite3_limit,
  sqlite3_open_v2,
  type Connection,
} from 'sqlite-raw';
import { refuseKeyOptions } from 'sqlite-raw/sql';
import { applyKey } from '../../shared/key.js';
import { booleanOption, functionOption, optionsArgument, stringArgument } from './arguments.js';
import type { Callback, OptionBag } from './arguments.js';
import { translate } from './errors.js';

// An import would become a `require`, which a bundle that is an ES module lacks.
const { constants } = process.getBuiltinModule('node:buffer');
const { existsSync } = process.getBuiltinModule('node:fs');
const { dirname } = process.getBuiltinModule('node:path');

const LONGEST_TIMEOUT = 2 ** 31 - 1;

export interface Settings {
  /** The file name as it was given. */
  readonly name: string;
  readonly image: Buffer | undefined;
  readonly key: unknown;
  readonly memory: boolean;
  readonly readonly: boolean;
  readonly fileMustExist: boolean;
  readonly timeout: number;
  readonly verbose: Callback | undefined;
}

function timeoutOption(options: OptionBag): number {
  const timeout = 'timeout' in options ? options.timeout : 5000;
  if (typeof timeout !== 'number' || !Number.isInteger(timeout) || timeout < 0) {
    throw new TypeError('Expected the "timeout" option to be a positive integer');
  }
  if (timeout > LONGEST_TIMEOUT) throw new RangeError(`Option "timeout" cannot be greater than ${LONGEST_TIMEOUT}`);
  return timeout;
}

function refuseOptions(options: OptionBag): void {
  if ('readOnly' in options) throw new TypeError('Misspelled option "readOnly" should be "readonly"');
  if ('memory' in options) {
    throw new TypeError('Option "memory" was removed in v7.0.0 (use ":memory:" filename instead)');
  }
  refuseKeyOptions(options, 'Call it "key"', 'key');
  // A valid one is ignored, as the provider decides on the engine.
  if (!['string', 'object'].includes(typeof (options.nativeBinding ?? ''))) {
    throw new TypeError('Expected the "nativeBinding" option to be a string or addon object');
  }
}

export function readSettings(source: unknown, given: unknown): Settings {
  if (typeof source === 'number' || (given as OptionBag | undefined)?.journalFd != null) {
    throw new TypeError('@sqlite-raw/better-sqlite3 cannot open a database from a file descriptor. Pass its path');
  }
  const image = Buffer.isBuffer(source) ? source : undefined;
  const name = image ? ':memory:' : stringArgument(source ?? '', 'first');
  const options = optionsArgument(given ?? {}, 'second');
  refuseOptions(options);
  if (image && options.key) throw new TypeError('A database from a Buffer cannot have a key. Open it from a file');
  const memory = ['', ':memory:'].includes(name.trim());
  const readonly = booleanOption(options, 'readonly');
  if (readonly && memory && !image) throw new TypeError('In-memory/temporary databases cannot be readonly');
  const fileMustExist = booleanOption(options, 'fileMustExist');
  const [timeout, verbose] = [timeoutOption(options), functionOption(options, 'verbose')];
  return { name, image, key: options.key, memory, readonly, fileMustExist, timeout, verbose };
}

/** As in better-sqlite3, a name is a URI only when the environment has SQLITE_USE_URI=1. */
export function isUri(path: string): boolean {
  return path.startsWith('file:') && process.env.SQLITE_USE_URI === '1';
}

export function openFile(path: string, flags: number): Connection {
  if (process.env.SQLITE_USE_URI === '1') return check(sqlite3_open_v2(path, flags | SQLITE_OPEN_URI)).db;
  return check(sqlite3_open_v2(path.startsWith('file:') ? `./${path}` : path, flags)).db;
}

function configure(db: Connection, { key, timeout, image, readonly }: Settings): void {
  applyKey(db, key);
  sqlite3_busy_timeout(db, timeout);
  sqlite3_limit(db, SQLITE_LIMIT_LENGTH, constants.MAX_STRING_LENGTH);
  // Not checked: an old engine works on without the options that it does not know.
  sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_FKEY, 1);
  sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, 1);
  sqlite3_db_config(db, SQLITE_DBCONFIG_DQS_DDL, 0);
  sqlite3_db_config(db, SQLITE_DBCONFIG_DQS_DML, 0);
  const flags = readonly ? SQLITE_DESERIALIZE_READONLY : SQLITE_DESERIALIZE_RESIZEABLE;
  if (image) check(sqlite3_deserialize(db, 'main', image, flags), db);
}

export function openDatabase(settings: Settings): Connection {
  const path = settings.name.trim();
  if (!settings.memory && !path.startsWith('file:') && !existsSync(dirname(path))) {
    throw new TypeError('Cannot open database because the directory does not exist');
  }
  const writable = SQLITE_OPEN_READWRITE | (settings.fileMustExist ? 0 : SQLITE_OPEN_CREATE);
  let db: Connection | null = null;
  try {
    db = openFile(path, settings.readonly ? SQLITE_OPEN_READONLY : writable);
    configure(db, settings);
    return db;
  } catch (error) {
    sqlite3_close_v2(db);
    throw translate(error);
  }
}
