// From the arguments of `run`, `get`, `all` and `iterate` to a statement's parameters.
import {
  check,
  SQLITE_OK,
  sqlite3_bind_blob,
  sqlite3_bind_double,
  sqlite3_bind_int,
  sqlite3_bind_int64,
  sqlite3_bind_null,
  sqlite3_bind_parameter_count,
  sqlite3_bind_parameter_name,
  sqlite3_bind_text,
  sqlite3_clear_bindings,
  sqlite3_db_handle,
  type Statement,
} from 'sqlite-raw';
import { isInt64 } from '../../shared/values.js';
import { isObject, type Options } from './arguments.js';
import { wrongState, wrongType, wrongValue } from './errors.js';
import type { Modes } from './open.js';
import { isBinary, viewOf } from './values.js';

export class Binder {
  readonly count: number;
  /** The indexes that values fill in order: those of `?` and `?1`. */
  private readonly positions: number[] = [];
  private readonly byName = new Map<string, number>();
  private byBareName: Map<string, number> | undefined = undefined;

  constructor(private readonly stmt: Statement) {
    this.count = sqlite3_bind_parameter_count(stmt);
    for (let index = 1; index <= this.count; index++) {
      const name = sqlite3_bind_parameter_name(stmt, index);
      if (name !== null) this.byName.set(name, index);
      if (name === null || name.startsWith('?')) this.positions.push(index);
    }
  }

  /** If the first argument is an object, it has the named values. A parameter that gets no value is NULL. */
  bind(args: readonly unknown[], modes: Modes): void {
    const first = args[0];
    if (!isObject(first) || isBinary(first)) return this.bindPositions(args);
    sqlite3_clear_bindings(this.stmt);
    this.bindNames(first, modes);
    for (let i = 1; i < args.length; i++) this.bindPosition(i - 1, args[i]);
  }

  bindPositions(values: readonly unknown[]): void {
    if (values.length < this.count) sqlite3_clear_bindings(this.stmt);
    for (let i = 0; i < values.length; i++) this.bindPosition(i, values[i]);
  }

  private bindPosition(position: number, value: unknown): void {
    // A surplus value gets an index that SQLite refuses.
    this.bindValue(position < this.positions.length ? this.positions[position] : this.count + 1, value);
  }

  private bindNames(values: Options, modes: Modes): void {
    const bare = modes.allowBareNamedParameters ? (this.byBareName ??= this.bareNames()) : undefined;
    for (const key of Object.keys(values)) {
      const index = this.byName.get(key) ?? bare?.get(key);
      if (index !== undefined) this.bindValue(index, values[key]);
      else if (!modes.allowUnknownNamedParameters) throw wrongState(`Unknown named parameter '${key}'`);
    }
  }

  private bareNames(): Map<string, number> {
    const indexes = new Map<string, number>();
    for (const [name, index] of this.byName) {
      const bare = name.slice(1);
      const taken = indexes.get(bare);
      if (taken !== undefined) {
        const names = `'${sqlite3_bind_parameter_name(this.stmt, taken)}' and '${name}'`;
        throw wrongState(`Cannot create bare named parameter '${bare}' because of conflicting names ${names}.`);
      }
      indexes.set(bare, index);
    }
    return indexes;
  }

  private bindValue(index: number, value: unknown): void {
    let rc;
    if (typeof value === 'number') rc = sqlite3_bind_double(this.stmt, index, value);
    else if (typeof value === 'string') rc = sqlite3_bind_text(this.stmt, index, value);
    else rc = this.bindRare(index, value);
    if (rc !== SQLITE_OK) check(rc, sqlite3_db_handle(this.stmt));
  }

  private bindRare(index: number, value: unknown): number {
    if (value === null || value === undefined) return sqlite3_bind_null(this.stmt, index);
    if (typeof value === 'boolean') return sqlite3_bind_int(this.stmt, index, Number(value));
    if (isBinary(value)) return sqlite3_bind_blob(this.stmt, index, viewOf(value));
    if (typeof value !== 'bigint') throw wrongType(`Provided value cannot be bound to SQLite parameter ${index}.`);
    if (!isInt64(value)) throw wrongValue('BigInt value is too large to bind.');
    return sqlite3_bind_int64(this.stmt, index, value);
  }
}
