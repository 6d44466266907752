// From the arguments of `run`, `get`, `all`, `iterate` and `bind` to a statement's parameters.
import {
  check,
  SQLITE_OK,
  SQLITE_RANGE,
  SQLITE_TOOBIG,
  sqlite3_bind_blob,
  sqlite3_bind_double,
  sqlite3_bind_int64,
  sqlite3_bind_null,
  sqlite3_bind_parameter_count,
  sqlite3_bind_parameter_name,
  sqlite3_bind_text,
  sqlite3_clear_bindings,
  type Statement,
} from 'sqlite-raw';
import { isInt64 } from '../../shared/values.js';

/** A value from this length on is worth a call to free the engine's copy. */
const LARGE = 16_384;

/** By its shape, so that an object from another `vm` context passes. */
function isPlainObject(value: object): value is Record<string, unknown> {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

function bindFailure(rc: number): Error {
  if (rc === SQLITE_RANGE) return new RangeError('Too many parameter values were provided');
  if (rc !== SQLITE_TOOBIG) check(rc);
  return new RangeError('The bound string, buffer, or bigint is too big');
}

export class Binder {
  private readonly count: number;
  /** The indexes of the plain `?` parameters. */
  private readonly anonymous: number[] = [];
  /** The others, by their names without the prefix. */
  private readonly named: { readonly key: string; readonly index: number }[] = [];
  private holdsLarge = false;

  constructor(private readonly stmt: Statement) {
    this.count = sqlite3_bind_parameter_count(stmt);
    for (let index = 1; index <= this.count; index++) {
      const name = sqlite3_bind_parameter_name(stmt, index);
      if (name === null) this.anonymous.push(index);
      else this.named.push({ key: name.slice(1), index });
    }
  }

  /** Values and arrays of values fill the anonymous parameters in order. One object may fill the named ones. */
  bind(args: readonly unknown[]): void {
    let filled = 0;
    let hasObject = false;
    for (let i = 0; i < args.length; i++) {
      const arg = args[i];
      if ((typeof arg !== 'object' && typeof arg !== 'function') || arg === null || ArrayBuffer.isView(arg)) {
        this.bindAnonymous(filled++, arg);
      } else if (Array.isArray(arg)) {
        for (let j = 0; j < arg.length; j++) this.bindAnonymous(filled++, arg[j]);
      } else if (isPlainObject(arg)) {
        if (hasObject) throw new TypeError('You cannot specify named parameters in two different objects');
        hasObject = true;
        this.bindNamed(arg);
      } else if (this.named.length > 0) {
        throw new TypeError('Named parameters can only be passed within plain objects');
      } else {
        this.bindAnonymous(filled++, arg);
      }
    }
    if (!hasObject && this.named.length > 0) throw new TypeError('Missing named parameters');
    if (filled < this.anonymous.length) throw new RangeError('Too few parameter values were provided');
  }

  /** Lets go of large values after a run. Small ones stay until the next bind replaces them. */
  release(): void {
    if (!this.holdsLarge) return;
    this.holdsLarge = false;
    sqlite3_clear_bindings(this.stmt);
  }

  private bindAnonymous(position: number, value: unknown): void {
    // A surplus value gets an index that SQLite refuses.
    this.bindValue(position < this.anonymous.length ? this.anonymous[position] : this.count + 1, value);
  }

  private bindNamed(values: Record<string, unknown>): void {
    for (const { key, index } of this.named) {
      if (!Object.hasOwn(values, key)) throw new RangeError(`Missing named parameter "${key}"`);
      this.bindValue(index, values[key]);
    }
  }

  private bindValue(index: number, value: unknown): void {
    let rc;
    if (typeof value === 'number') {
      rc = sqlite3_bind_double(this.stmt, index, value);
    } else if (typeof value === 'string') {
      if (value.length >= LARGE) this.holdsLarge = true;
      rc = sqlite3_bind_text(this.stmt, index, value);
    } else {
      rc = this.bindRare(index, value);
    }
    if (rc !== SQLITE_OK) throw bindFailure(rc);
  }

  private bindRare(index: number, value: unknown): number {
    if (value === null || value === undefined) return sqlite3_bind_null(this.stmt, index);
    if (typeof value === 'bigint') return isInt64(value) ? sqlite3_bind_int64(this.stmt, index, value) : SQLITE_TOOBIG;
    if (!ArrayBuffer.isView(value)) {
      throw new TypeError('SQLite3 can only bind numbers, strings, bigints, buffers, and null');
    }
    if (value.byteLength >= LARGE) this.holdsLarge = true;
    return sqlite3_bind_blob(this.stmt, index, value);
  }
}
