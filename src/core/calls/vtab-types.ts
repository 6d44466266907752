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
  xBestIndex(vtab: Table, info: IndexInfo): Code;
  xDisconnect?(vtab: Table): Code;
  /** Without it, DROP TABLE calls `xDisconnect`. */
  xDestroy?(vtab: Table): Code;
  xOpen(vtab: Table): { rc: number; cursor?: Cursor | null };
  xClose?(cursor: Cursor): Code;
  xFilter(cursor: Cursor, idxNum: number, idxStr: string | null, args: Value[]): Code;
  xNext(cursor: Cursor): Code;
  xEof(cursor: Cursor): Truth;
  xColumn(cursor: Cursor, ctx: Context, column: number): Code;
  /** Only a WITHOUT ROWID table can do without it. */
  xRowid?(cursor: Cursor): { rc: number; rowid?: Int64 };
  /** Without it the table is read-only. `rowid` is for an INSERT that was given none. */
  xUpdate?(vtab: Table, args: Value[]): { rc: number; rowid?: Int64 };
  xBegin?(vtab: Table): Code;
  xSync?(vtab: Table): Code;
  xCommit?(vtab: Table): Code;
  xRollback?(vtab: Table): Code;
  xRename?(vtab: Table, name: string): Code;
  xSavepoint?(vtab: Table, savepoint: number): Code;
  xRelease?(vtab: Table, savepoint: number): Code;
  xRollbackTo?(vtab: Table, savepoint: number): Code;
  /** `errmsg` describes damage that it has found. */
  xIntegrity?(vtab: Table, schema: string, table: string, flags: number): { rc: number; errmsg?: string | null };
}
