// The constructor's options, and a connection that is set up as Node's are. Nothing here reads the file.
import {
  check,
  SQLITE_DBCONFIG_DEFENSIVE,
  SQLITE_DBCONFIG_DQS_DDL,
  SQLITE_DBCONFIG_DQS_DML,
  SQLITE_DBCONFIG_ENABLE_FKEY,
  SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION,
  SQLITE_LIMIT_VARIABLE_NUMBER,
  SQLITE_OPEN_CREATE,
  SQLITE_OPEN_READONLY,
  SQLITE_OPEN_READWRITE,
  SQLITE_OPEN_URI,
  sqlite3_busy_timeout,
  sqlite3_close_v2,
  sqlite3_db_config,
  sqlite3_limit,
  sqlite3_open_v2,
  type Connection,
} from 'sqlite-raw';
import { refuseKeyOptions } from 'sqlite-raw/sql';
import { applyKey } from '../../shared/key.js';
import { boolean, integer, object, option, type Options } from './arguments.js';
import { coded, translate } from './errors.js';
import { readLimits } from './limits.js';

const { isUint8Array } = process.getBuiltinModule('node:util').types;

/** What a statement takes from its database, unless it is told otherwise. */
export interface Modes {
  readBigInts: boolean;
  returnArrays: boolean;
  allowBareNamedParameters: boolean;
  allowUnknownNamedParameters: boolean;
}

export interface Settings {
  readonly open: boolean;
  readonly readOnly: boolean;
  readonly foreignKeys: boolean;
  readonly doubleQuotedStrings: boolean;
  readonly allowExtension: boolean;
  readonly timeout: number;
  readonly modes: Readonly<Modes>;
  readonly defensive: boolean;
  /** By their constants. One that is set later goes here too, and so outlasts a `close` and an `open`. */
  readonly limits: (number | undefined)[];
  readonly key: unknown;
}

const USUAL_MODES: Modes = {
  readBigInts: false,
  returnArrays: false,
  allowBareNamedParameters: true,
  allowUnknownNamedParameters: false,
};

/** Node's, and SQLite's own. Debian compiles in more. */
const MOST_VARIABLES = 32_766;

/** `first` is the one that Node checks first. */
export function readModes(options: Options, defaults: Readonly<Modes>, first: keyof Modes): Modes {
  const modes = { ...defaults };
  for (const name of new Set([first, ...(Object.keys(modes) as (keyof Modes)[])])) {
    modes[name] = option(options, name, boolean) ?? modes[name];
  }
  return modes;
}

export function readSettings(options: Options): Settings {
  refuseKeyOptions(options, 'Call it "key"', 'key');
  const { key } = options;
  return {
    open: option(options, 'open', boolean) ?? true,
    readOnly: option(options, 'readOnly', boolean) ?? false,
    foreignKeys: option(options, 'enableForeignKeyConstraints', boolean) ?? true,
    doubleQuotedStrings: option(options, 'enableDoubleQuotedStringLiterals', boolean) ?? false,
    allowExtension: option(options, 'allowExtension', boolean) ?? false,
    timeout: option(options, 'timeout', integer) ?? 0,
    modes: readModes(options, USUAL_MODES, 'readBigInts'),
    defensive: option(options, 'defensive', boolean) ?? true,
    limits: readLimits(option(options, 'limits', object) ?? {}),
    // The caller may wipe its own before a later `open`.
    key: isUint8Array(key) ? Uint8Array.from(key) : key,
  };
}

export function openFile(path: string, readOnly = false): Connection {
  const mode = readOnly ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
  return check(sqlite3_open_v2(path, mode | SQLITE_OPEN_URI)).db;
}

function configure(db: Connection, settings: Settings): void {
  applyKey(db, settings.key);
  sqlite3_busy_timeout(db, settings.timeout);
  sqlite3_limit(db, SQLITE_LIMIT_VARIABLE_NUMBER, MOST_VARIABLES);
  settings.limits.forEach((limit, id) => limit !== undefined && sqlite3_limit(db, id, limit));
  // Not checked: an old engine works on without the options that it does not know.
  sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_FKEY, Number(settings.foreignKeys));
  sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, Number(settings.defensive));
  sqlite3_db_config(db, SQLITE_DBCONFIG_DQS_DDL, Number(settings.doubleQuotedStrings));
  sqlite3_db_config(db, SQLITE_DBCONFIG_DQS_DML, Number(settings.doubleQuotedStrings));
  if (settings.allowExtension) sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, 1);
}

export function openDatabase(path: string, settings: Settings): Connection {
  if (settings.allowExtension && process.permission) {
    const message = 'Cannot load SQLite extensions when the permission model is enabled.';
    throw coded(new Error(message), 'ERR_LOAD_SQLITE_EXTENSION');
  }
  let db: Connection | null = null;
  try {
    db = openFile(path, settings.readOnly);
    configure(db, settings);
    return db;
  } catch (error) {
    sqlite3_close_v2(db);
    throw translate(error);
  }
}
