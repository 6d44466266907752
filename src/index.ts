/// <reference lib="esnext.disposable" preserve="true" />
// Everything that the package exports. All that a file of api/ exports is public: what they share lives in core/.

export { current, init, load, type Engine } from './engine.js';
export { system, type Provider } from './core/providers.js';
export { check } from './check.js';
export { codeName, ProviderError, SqliteError, type ErrorReason, type ProviderErrorCode } from './errors.js';
export { liveHandles } from './live-handles.js';
export * from './constants.generated.js';

export type { Int64 } from './core/arguments.js';
export type { Truth } from './core/callees.js';
export type { ChangesetResult, TableFilter } from './core/changes.js';
export type { Connection } from './core/connection-state.js';
export type {
  Backup,
  BlobHandle,
  Changegroup,
  ChangesetIterator,
  Rebaser,
  Session,
  Snapshot,
} from './core/resource.js';
export type { Checked, Result } from './core/result.js';
export type { Statement } from './core/statement-state.js';
export type { Context, Value } from './core/value-state.js';
export type { IndexInfo, Module, Vtab, VtabConstructor } from './core/vtab-types.js';

export * from './api/backup.js';
export * from './api/bind.js';
export * from './api/blob.js';
export * from './api/changegroup.js';
export * from './api/changeset-apply.js';
export * from './api/changeset-tools.js';
export * from './api/changeset.js';
export * from './api/collation.js';
export * from './api/column.js';
export * from './api/config.js';
export * from './api/connection.js';
export * from './api/context.js';
export * from './api/db-config.js';
export * from './api/error.js';
export * from './api/exec.js';
export * from './api/extension.js';
export * from './api/function.js';
export * from './api/hooks.js';
export * from './api/key.js';
export * from './api/library.js';
export * from './api/open.js';
export * from './api/preupdate.js';
export * from './api/rebaser.js';
export * from './api/serialize.js';
export * from './api/session.js';
export * from './api/statement.js';
export * from './api/status.js';
export * from './api/step.js';
export * from './api/value.js';
export * from './api/vtab-index.js';
export * from './api/vtab.js';
export * from './api/wal.js';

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
export type { AsyncOptions } from './async/task.js';
