/// <reference lib="esnext.disposable" preserve="true" />
/**
 * SQLite's C API, by area. Each `sqlite3_*` function has the C name, the C argument order and the C result: an
 * out-parameter becomes a field beside `rc`, and lengths, user data and destructors are dropped. What has a camelCase
 * name is this package's own.
 * @module
 */
// All that a file of api/ exports is public: what they share lives in core/.

export { current, init, load, type Engine } from './engine.js';
export { system, type Provider } from './core/state/providers.js';
export { check } from './helpers/check.js';
export {
  codeName,
  ProviderError,
  SqliteError,
  type ErrorCode,
  type ErrorReason,
  type ProviderErrorCode,
} from './core/base/errors.js';
export { liveHandles } from './helpers/live-handles.js';
export * from './generated/constants.js';

export type { Int64 } from './core/base/arguments.js';
export type { AutoExtension } from './core/calls/auto-extensions.js';
export type { Truth } from './core/calls/callback-results.js';
export type { ChangesetResult, TableFilter } from './core/calls/changeset-results.js';
export type { Connection } from './core/state/connection-state.js';
export type {
  Backup,
  BlobHandle,
  Changegroup,
  ChangesetIterator,
  Rebaser,
  Session,
  Snapshot,
} from './core/state/resource.js';
export type { Checked, Result } from './core/state/result.js';
export type { Statement } from './core/state/statement-state.js';
export type { Context, Value } from './core/state/value-state.js';
export type { IndexInfo, Module, Vtab, VtabConstructor } from './core/calls/vtab-types.js';

export * from './api/engine/index.js';
export * from './api/connection/index.js';
export * from './api/statement/index.js';
export * from './api/callbacks/index.js';
export * from './api/storage/index.js';
export * from './api/session/index.js';

export { exec } from './helpers/exec.js';
export { executeMany } from './helpers/execute-many.js';
export { execute, type ExecuteResult } from './helpers/execute.js';
export { createFts5Tokenizer, type Fts5Purpose, type Fts5Token, type Fts5Tokenizer } from './helpers/fts5-tokenizer.js';
export { prepare } from './helpers/prepare.js';
export { prepareCached } from './helpers/prepare-cached.js';
export { iterateRows, queryRow, queryRows } from './helpers/query.js';
export type { Cell, Row, RowForm, RowOptions, SqlValue, ValueOptions } from './helpers/row-types.js';
export { columnValue } from './helpers/rows.js';
export { transaction, type TransactionOptions } from './helpers/transaction.js';
export { bindValues, type Bindable, type BindValue, type BindValues, type Values } from './helpers/values.js';

export { backupAsync, backupStepAsync, type BackupOptions, type BackupProgress } from './async/backup.js';
export { closeAsync, execAsync, prepareAsync, prepareCachedAsync } from './async/connection.js';
export { iterateRowsAsync } from './async/iterate.js';
export { openAsync, type OpenOptions } from './async/open.js';
export { executeAsync, executeManyAsync, queryRowAsync, queryRowsAsync, stepAsync } from './async/statement.js';
export { transactionAsync } from './async/transaction.js';
export type { AsyncOptions } from './async/plan.js';
