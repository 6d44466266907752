// The shapes of a virtual table module. They are C's, by the rule of the whole API: a method returns its result code,
// with its out-parameters beside it as fields. A method that has only a code may return nothing for SQLITE_OK.
import type { Int64 } from '../base/arguments.js';
import type { Truth } from './callback-results.js';
import type { Connection } from '../state/connection-state.js';
import type { Context, Value } from '../state/value-state.js';

/**
 * A table: any object of the module's choosing. Before a method returns an error code, it may set `zErrMsg`.
 * @see https://sqlite.org/c3ref/vtab.html
 */
export type Vtab = object & { zErrMsg?: string | null };

/**
 * The question that `xBestIndex` is asked, and the fields in which it answers.
 * @see https://sqlite.org/c3ref/index_info.html
 */
export interface IndexInfo {
  /** `op` is one of SQLITE_INDEX_CONSTRAINT_*, and column -1 is the rowid. */
  readonly aConstraint: readonly { readonly iColumn: number; readonly op: number; readonly usable: number }[];
  readonly aOrderBy: readonly { readonly iColumn: number; readonly desc: number }[];
  readonly colUsed: bigint;
  /** One for each constraint. Those that `xFilter` wants get an `argvIndex` from 1 up, without gaps. */
  readonly aConstraintUsage: readonly { argvIndex: number; omit: number }[];
  idxNum: number;
  idxStr: string | null;
  orderByConsumed: number;
  estimatedCost: number;
  estimatedRows: Int64;
  idxFlags: number;
}

/** @inline */
type Code = number | void;

/** `args` holds the names of the module, the schema and the table, and then the table's own arguments. */
export type VtabConstructor<Table> = (
  db: Connection,
  args: string[],
) => { rc: number; vtab?: Table | null; errmsg?: string | null };

/**
 * The methods of a virtual table. Each may also fail by throwing.
 * @see https://sqlite.org/vtab.html
 */
export interface Module<Table extends Vtab = Vtab, Cursor extends object = object> {
  /** Without it the table is eponymous only. If it is the same function as `xConnect`, it is eponymous as well. */
  xCreate?: VtabConstructor<Table> | null;
  /** It must call `sqlite3_declare_vtab`. */
  xConnect: VtabConstructor<Table>;
  /** Chooses a plan for a query, and answers in the fields of `info`. */
  xBestIndex(vtab: Table, info: IndexInfo): Code;
  /** Lets go of the table. It is not called for a connection that is garbage collected. */
  xDisconnect?(vtab: Table): Code;
  /** Without it, DROP TABLE calls `xDisconnect`. */
  xDestroy?(vtab: Table): Code;
  /** Makes a cursor: any object of the module's choosing. */
  xOpen(vtab: Table): { rc: number; cursor?: Cursor | null };
  /** Ends a cursor. */
  xClose?(cursor: Cursor): Code;
  /** Starts a search, with the plan that `xBestIndex` chose and the values that it asked for. */
  xFilter(cursor: Cursor, idxNum: number, idxStr: string | null, args: Value[]): Code;
  /** Moves to the next row. */
  xNext(cursor: Cursor): Code;
  /** Whether the cursor is past its last row. */
  xEof(cursor: Cursor): Truth;
  /** Gives a column of the current row, through `sqlite3_result_*`. */
  xColumn(cursor: Cursor, ctx: Context, column: number): Code;
  /** Only a WITHOUT ROWID table can do without it. */
  xRowid?(cursor: Cursor): { rc: number; rowid?: Int64 };
  /** Without it the table is read-only. `rowid` is for an INSERT that was given none. */
  xUpdate?(vtab: Table, args: Value[]): { rc: number; rowid?: Int64 };
  /** Starts a transaction. Without it the table takes no part in transactions. */
  xBegin?(vtab: Table): Code;
  /** The first phase of a commit, which may still fail. */
  xSync?(vtab: Table): Code;
  /** The second phase of a commit. SQLite ignores its result. */
  xCommit?(vtab: Table): Code;
  /** Undoes the transaction. SQLite ignores its result. */
  xRollback?(vtab: Table): Code;
  /** Tells the table its new name. An error prevents the change. */
  xRename?(vtab: Table, name: string): Code;
  /** Saves the current state under this number. */
  xSavepoint?(vtab: Table, savepoint: number): Code;
  /** Forgets the savepoints from this number up. */
  xRelease?(vtab: Table, savepoint: number): Code;
  /** Returns to the state that was saved under this number. */
  xRollbackTo?(vtab: Table, savepoint: number): Code;
  /** `errmsg` describes damage that it has found. */
  xIntegrity?(vtab: Table, schema: string, table: string, flags: number): { rc: number; errmsg?: string | null };
}
