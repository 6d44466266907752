// Writes, for any list of columns, the bind and column calls that a user of the raw API writes by hand:
//   (stmt) => ({ id: sqlite3_column_int(stmt, 0), name: sqlite3_column_text(stmt, 1) })
// A loop over the columns would time a dispatch that such code does not have.
import * as raw from 'sqlite-raw';

/** @import { Column } from '../types.js' */
/** @import { Stmt } from './core.mjs' */

/** Evaluates a function's source with the raw API in scope. @param {string} source */
function compile(source) {
  const names = new Set(source.match(/\b(sqlite3|SQLITE)_\w+/g));
  return new Function('raw', `const { ${[...names]} } = raw; return ${source};`)(raw);
}

/** @param {Column[]} columns @param {'object' | 'array'} shape @returns {(stmt: Stmt) => unknown} */
export function rowReader(columns, shape) {
  const cells = columns.map(({ name, type, nullable }, i) => {
    const key = shape === 'object' ? `${JSON.stringify(name)}: ` : '';
    // Text and blobs come back as null by themselves.
    const guarded = nullable && type !== 'text' && type !== 'blob';
    const guard = guarded ? `sqlite3_column_type(stmt, ${i}) === SQLITE_NULL ? null : ` : '';
    return `${key}${guard}sqlite3_column_${type}(stmt, ${i})`;
  });
  return compile(shape === 'object' ? `(stmt) => ({ ${cells} })` : `(stmt) => [${cells}]`);
}

/**
 * Binds an array, or an object whose parameters' indexes are looked up once in `named`.
 * @param {Column[]} columns @param {Stmt} [named] @returns {(stmt: Stmt, row: object) => void}
 */
export function rowBinder(columns, named) {
  const calls = columns.map(({ name, type, nullable }, i) => {
    const index = named ? raw.sqlite3_bind_parameter_index(named, `:${name}`) : i + 1;
    const value = `row[${JSON.stringify(named ? name : i)}]`;
    const guard = nullable ? `if (${value} === null) sqlite3_bind_null(stmt, ${index}); else ` : '';
    return `${guard}sqlite3_bind_${type}(stmt, ${index}, ${value});`;
  });
  return compile(`(stmt, row) => { ${calls.join(' ')} }`);
}
