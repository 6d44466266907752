// The module is the constructor, as better-sqlite3's is. Node gives `import` that as the default export.
import { Database as DatabaseClass } from './database.js';
import { SqliteError as ErrorClass } from './errors.js';
import type * as api from './types.js';

// A class could not be called without `new`.
const Database = function Database(source?: unknown, options?: unknown): unknown {
  return Reflect.construct(DatabaseClass, [source, options], new.target ?? Database);
} as api.DatabaseConstructor;

Database.prototype = DatabaseClass.prototype;
Database.prototype.constructor = Database;

// eslint-disable-next-line @typescript-eslint/no-namespace -- Only a namespace can put types beside `export =`.
declare namespace Database {
  export type Database = api.Database;
  export type Statement<Values extends NonNullable<unknown> = unknown[], Row = unknown> = api.StatementFor<Values, Row>;
  export type Transaction<Body extends api.AnyFunction = api.AnyFunction> = api.Transaction<Body>;
  export type AggregateOptions<Total = unknown> = api.AggregateOptions<Total>;
  export type BackupMetadata = api.BackupMetadata;
  export type BackupOptions = api.BackupOptions;
  export type ColumnDefinition = api.ColumnDefinition;
  export type Options = api.Options;
  export type PragmaOptions = api.PragmaOptions;
  export type RegistrationOptions = api.RegistrationOptions;
  export type RunResult = api.RunResult;
  export type SerializeOptions = api.SerializeOptions;
  export type SqliteError = typeof ErrorClass;
}

export = Database;

// Written this way, Node finds it as a named export for `import`.
module.exports.SqliteError = ErrorClass;
