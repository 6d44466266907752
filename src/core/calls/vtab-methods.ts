// Calls a module's methods for native code, and checks what they return. native/api/vtab.cc has the other half.
import { SQLITE_OK } from '../../generated/constants.js';
import { DATA, RELEASE, SCHEMA } from '../base/access-levels.js';
import { int64 } from '../base/arguments.js';
import type { Texts } from '../bridge/binding.js';
import { codeResult, truthResult, wrongResult } from './callback-results.js';
import type { Callee, Frame } from '../state/frame.js';
import { PERMIT } from '../base/handle.js';
import { misuse } from '../bridge/native.js';
import { Context, takeArguments } from '../state/value-state.js';
import * as layout from '../../generated/layout.js';
import { makeIndexInfo, submitPlan, type Question } from './vtab-plan.js';
import type { Module, Vtab } from './vtab-types.js';

/** The names of the methods, in the order of VTAB_*. */
export const METHODS = [
  ...['xCreate', 'xConnect', 'xBestIndex', 'xDisconnect', 'xDestroy', 'xOpen', 'xClose', 'xFilter', 'xNext', 'xEof'],
  ...['xColumn', 'xRowid', 'xUpdate', 'xBegin', 'xSync', 'xCommit', 'xRollback', 'xRename', 'xSavepoint', 'xRelease'],
  ...['xRollbackTo', 'xIntegrity'],
] as (keyof Module)[];

/** A module's methods by VTAB_*, bound to it. */
export type Methods = readonly (((...args: unknown[]) => unknown) | undefined)[];

const CHANGES_SCHEMA = [layout.VTAB_CREATE, layout.VTAB_DESTROY, layout.VTAB_RENAME];
const ONLY_RELEASES = [
  // A statement could roll back, and so free the list of tables that SQLite is about to add this one to.
  layout.VTAB_BEGIN,
  layout.VTAB_SAVEPOINT,
  layout.VTAB_DISCONNECT,
  // SQLite ignores its failure, so a write would go on after a rollback in it.
  layout.VTAB_CLOSE,
  layout.VTAB_COMMIT,
  layout.VTAB_ROLLBACK,
  layout.VTAB_RELEASE,
  layout.VTAB_ROLLBACK_TO,
];
const ACCESS = METHODS.map((_, i) =>
  CHANGES_SCHEMA.includes(i) ? SCHEMA : ONLY_RELEASES.includes(i) ? RELEASE : DATA,
);

type Failed = [rc: number, message: string | null];

function messageOrNull(message: unknown): string | null {
  return typeof message === 'string' ? message : null;
}

/** The fields of a result that has out-parameters, with its code checked. */
function fieldsOf(returned: unknown, method: number): { rc: number } & Record<string, unknown> {
  const name = METHODS[method];
  if (typeof returned !== 'object' || returned === null || !('rc' in returned)) {
    throw wrongResult(returned, name, 'an object with rc');
  }
  return { ...returned, rc: codeResult(returned.rc, name) };
}

function objectField(value: unknown, method: number, field: string): object {
  if (typeof value === 'object' && value !== null) return value;
  throw new TypeError(`${METHODS[method]} returned SQLITE_OK without an object as ${field}`);
}

/** A table or a cursor. */
abstract class Subject implements Callee {
  readonly allows = SCHEMA;
  id = 0;

  constructor(
    protected readonly methods: Methods,
    protected readonly vtab: Vtab,
    private readonly subject: object,
  ) {}

  run(frame: Frame, method: number, ...args: unknown[]): unknown {
    frame.restrict(ACCESS[method]);
    return this.dispatch(frame, method, args);
  }

  protected abstract dispatch(frame: Frame, method: number, args: unknown[]): unknown;

  protected call(method: number, ...args: unknown[]): unknown {
    return this.methods[method]?.(this.subject, ...args);
  }

  protected failed(rc: number): Failed {
    const message = messageOrNull(this.vtab.zErrMsg);
    if (message !== null) this.vtab.zErrMsg = null;
    return [rc, message];
  }

  /** Calls a method that returns only a code. */
  protected status(method: number, ...args: unknown[]): 0 | Failed {
    const rc = codeResult(this.call(method, ...args), METHODS[method]);
    return rc === SQLITE_OK ? 0 : this.failed(rc);
  }

  /** Calls a method after which SQLite is done with this subject. */
  protected last(frame: Frame, method: number): 0 | Failed {
    const answer = this.status(method);
    if (answer === 0) frame.owner.callbacks.drop(this.id);
    return answer;
  }
}

class Cursor extends Subject {
  protected dispatch(frame: Frame, method: number, args: unknown[]): unknown {
    switch (method) {
      case layout.VTAB_EOF:
        return truthResult(this.call(method), 'xEof');
      case layout.VTAB_COLUMN:
        return this.status(method, new Context(PERMIT, frame), args[0]);
      case layout.VTAB_FILTER:
        frame.kind = 'filter';
        return this.status(method, args[1], args[2], takeArguments(frame, args[0] as Texts));
      case layout.VTAB_ROWID: {
        if (!this.methods[method]) throw new TypeError('The module has no xRowid, so its tables must be WITHOUT ROWID');
        const { rc, rowid } = fieldsOf(this.call(method), method);
        return rc === SQLITE_OK ? int64(rowid, 'The rowid from xRowid') : this.failed(rc);
      }
      case layout.VTAB_CLOSE:
        return this.last(frame, method);
      default:
        return this.status(method);
    }
  }
}

class Table extends Subject {
  /** VTAB_DESTROY or VTAB_RENAME, while that runs. */
  private changing: number | undefined = undefined;

  /** SQLite guards a table by its open cursors alone, so it would let these two free one that is still in use. */
  protected dispatch(frame: Frame, method: number, args: unknown[]): unknown {
    const changes = method === layout.VTAB_DESTROY || method === layout.VTAB_RENAME;
    const { changing } = this;
    if (changing !== undefined && (changes || (method === layout.VTAB_OPEN && changing === layout.VTAB_DESTROY))) {
      throw misuse(`${METHODS[changing]} may not ${changes ? 'drop or rename' : 'read'} its own table`, frame.engine);
    }
    if (changes) this.changing = method;
    try {
      return this.answer(frame, method, args);
    } finally {
      this.changing = changing;
    }
  }

  private answer(frame: Frame, method: number, args: unknown[]): unknown {
    switch (method) {
      case layout.VTAB_BEST_INDEX: {
        const info = makeIndexInfo(frame, args as Question);
        const answer = this.status(method, info);
        if (answer === 0) submitPlan(frame, info, args as Question);
        return answer;
      }
      case layout.VTAB_OPEN: {
        const { rc, cursor } = fieldsOf(this.call(method), method);
        if (rc !== SQLITE_OK) return this.failed(rc);
        return register(frame, new Cursor(this.methods, this.vtab, objectField(cursor, method, 'cursor')));
      }
      case layout.VTAB_UPDATE: {
        frame.kind = 'update';
        const { rc, rowid = 0 } = fieldsOf(this.call(method, takeArguments(frame, args[0] as Texts)), method);
        return rc === SQLITE_OK ? int64(rowid, 'The rowid from xUpdate') : this.failed(rc);
      }
      case layout.VTAB_INTEGRITY: {
        const { rc, errmsg } = fieldsOf(this.call(method, ...args.slice(0, 3)), method);
        return rc === SQLITE_OK ? (messageOrNull(errmsg) ?? 0) : [rc, messageOrNull(errmsg)];
      }
      case layout.VTAB_DISCONNECT:
        return this.last(frame, method);
      case layout.VTAB_DESTROY:
        return this.status(this.methods[method] ? method : layout.VTAB_DISCONNECT);
      default:
        return args[0] === undefined ? this.status(method) : this.status(method, args[0]);
    }
  }
}

function register(frame: Frame, subject: Subject): number {
  return (subject.id = frame.owner.callbacks.add(subject));
}

/** The callee of a module, which makes its tables. */
export function moduleCallee(methods: Methods): Callee {
  return {
    allows: SCHEMA,
    run(frame, method: number, args: string[]) {
      frame.restrict(ACCESS[method]);
      frame.kind = 'connect';
      const { rc, vtab, errmsg } = fieldsOf(methods[method]?.(frame.owner.handle, [...args]), method);
      if (rc !== SQLITE_OK) return [rc, messageOrNull(errmsg)];
      const table = objectField(vtab, method, 'vtab');
      return register(frame, new Table(methods, table, table));
    },
  };
}
