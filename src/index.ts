/// <reference lib="esnext.disposable" preserve="true" />
// Everything that the package exports. All that a file of api/ exports is public: what they share lives in core/.

export { current, init, load, type Engine } from './engine.js';
export { system, type Provider } from './core/state/providers.js';
export { check } from './helpers/check.js';
export { codeName, ProviderError, SqliteError, type ErrorReason, type ProviderErrorCode } from './core/base/errors.js';
export { liveHandles } from './helpers/live-handles.js';
export * from './generated/constants.js';

export type { Int64 } from './core/base/arguments.js';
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

export * from './api/storage/backup.js';
export * from './api/statement/bind.js';
export * from './api/storage/blob.js';
export * from './api/session/changegroup.js';
export * from './api/session/changeset-apply.js';
export * from './api/session/changeset-tools.js';
export * from './api/session/changeset.js';
export * from './api/callbacks/collation.js';
export * from './api/statement/column.js';
export * from './api/engine/config.js';
export * from './api/connection/connection.js';
export * from './api/callbacks/context.js';
export * from './api/connection/db-config.js';
export * from './api/connection/error.js';
export * from './api/connection/exec.js';
export * from './api/connection/extension.js';
export * from './api/callbacks/function.js';
export * from './api/callbacks/hooks.js';
export * from './api/connection/key.js';
export * from './api/engine/library.js';
export * from './api/connection/open.js';
export * from './api/callbacks/preupdate.js';
export * from './api/session/rebaser.js';
export * from './api/storage/serialize.js';
export * from './api/session/session.js';
export * from './api/statement/statement.js';
export * from './api/engine/memory.js';
export * from './api/statement/step.js';
export * from './api/callbacks/value.js';
export * from './api/callbacks/vtab-index.js';
export * from './api/callbacks/vtab.js';
export * from './api/storage/wal.js';

export { executeMany } from './helpers/execute-many.js';
export { execute, type ExecuteResult } from './helpers/execute.js';
export { prepare } from './helpers/prepare.js';
export { iterateRows, queryRow, queryRows } from './helpers/query.js';
export {
  columnValue,
  type Row,
  type RowForm,
  type RowOptions,
  type SqlValue,
  type ValueOptions,
} from './helpers/rows.js';
export { bindValues, type BindValue, type BindValues } from './helpers/values.js';

export { backupAsync, type BackupOptions, type BackupProgress } from './async/backup.js';
export { closeAsync, execAsync, prepareAsync } from './async/connection.js';
export { iterateRowsAsync } from './async/iterate.js';
export { openAsync, type OpenOptions } from './async/open.js';
export { executeAsync, executeManyAsync, queryRowAsync, queryRowsAsync, stepAsync } from './async/statement.js';
export type { AsyncOptions } from './async/scheduler.js';
