// Checks the definition of a virtual table, and the rows that it yields.
import { arityOf, type Callback, type OptionBag } from './arguments.js';

/** Which of them a query gives is one bit each in `idxNum`. */
const MOST_PARAMETERS = 32;

export interface TableShape {
  readonly rows: (...args: unknown[]) => Iterator<unknown>;
  readonly columns: readonly string[];
  readonly parameters: readonly string[];
  readonly safeIntegers: boolean | undefined;
  readonly directOnly: boolean | undefined;
}

/** By its prototype's tag, so that a bound one and one from another `vm` context pass. */
function isGeneratorFunction(value: unknown): value is TableShape['rows'] {
  const prototype: object = (typeof value === 'function' && Object.getPrototypeOf(value)) || {};
  return Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value === 'GeneratorFunction';
}

/** `subject` starts each error: 'Virtual table module "m" used a table definition'. */
export function readDefinition(definition: OptionBag, subject: string): TableShape {
  const has = (key: string): boolean => Object.hasOwn(definition, key);
  const invalid = (key: string, kind: string): TypeError =>
    new TypeError(`${subject} with an invalid "${key}" property (should be ${kind})`);

  function names(key: string, noun: string): string[] {
    const list: unknown[] | undefined = Array.isArray(definition[key]) ? [...definition[key]] : undefined;
    if (!list?.every((name) => typeof name === 'string')) throw invalid(key, 'an array of strings');
    if (new Set(list).size < list.length) throw new TypeError(`${subject} with duplicate ${noun} names`);
    return list;
  }

  function flag(key: string): boolean | undefined {
    if (!has(key)) return undefined;
    const value = definition[key];
    if (typeof value !== 'boolean') throw invalid(key, 'a boolean');
    return value;
  }

  const missing = ['rows', 'columns'].find((key) => !has(key));
  if (missing) throw new TypeError(`${subject} without a "${missing}" property`);
  const { rows } = definition;
  if (!isGeneratorFunction(rows)) throw invalid('rows', 'a generator function');
  const columns = names('columns', 'column');
  if (columns.length === 0) throw new RangeError(`${subject} with zero columns`);

  const parameters = has('parameters')
    ? names('parameters', 'parameter')
    : Array.from({ length: Math.min(arityOf(rows as Callback), MOST_PARAMETERS + 1) }, (_, i) => `$${i + 1}`);
  if (parameters.length > MOST_PARAMETERS) {
    throw new RangeError(`${subject} with more than the maximum number of ${MOST_PARAMETERS} parameters`);
  }
  const both = parameters.find((name) => columns.includes(name));
  if (both !== undefined) {
    throw new TypeError(
      `${subject} with column "${both}" which was ambiguously defined as both a column and parameter`,
    );
  }
  return { rows, columns, parameters, safeIntegers: flag('safeIntegers'), directOnly: flag('directOnly') };
}

/** A yielded array or object as one value for each column. `giver` is 'Virtual table module "m" yielded'. */
export function readRow(row: unknown, columns: readonly string[], giver: string): unknown[] {
  if (typeof row !== 'object' || row === null) throw new TypeError(`${giver} something that isn't a valid row object`);
  if (Array.isArray(row)) {
    if (row.length !== columns.length) throw new TypeError(`${giver} a row with an incorrect number of columns`);
    return [...row];
  }
  const keys = Object.keys(row);
  const undeclared = keys.find((key) => !columns.includes(key));
  if (undeclared !== undefined) throw new TypeError(`${giver} a row with an undeclared column "${undeclared}"`);
  if (keys.length < columns.length) throw new TypeError(`${giver} a row with missing columns`);
  return columns.map((column) => (row as OptionBag)[column]);
}
