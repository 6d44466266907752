// Makes a sequence of calls through the package, and notes for each the C calls that must give the same.
import * as raw from 'sqlite-raw';

const plain = (value) => (value instanceof Uint8Array ? new Uint8Array(value) : value);
const narrow = (value) => (typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value);
const failure = (code, message) => (code === raw.SQLITE_OK ? undefined : { code, message });

function attempt(fn) {
  try {
    return { result: fn() };
  } catch (error) {
    if (!(error instanceof raw.SqliteError)) throw error;
    return { error: failure(error.extendedErrcode, error.message) };
  }
}

/** The raw call that binds a value as the helpers promise to. */
function bindCall(slot, value, position) {
  const call = (name, value) => ({ name, slot, index: position + 1, value });
  if (value === null) return call('bind_null');
  if (typeof value === 'string') return call('bind_text', value);
  if (value instanceof Uint8Array) return call('bind_blob', value);
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return call('bind_double', value);
  return call('bind_int64', BigInt(value));
}

/** What a row helper must give, from the output of the oracle's `rows`. */
function expectedRows({ name, as, integers }, [count, ...rest]) {
  const error = failure(...rest.splice(-2));
  if (error) return { error };
  const names = rest.splice(0, count);
  const rows = [];
  while (rest.length > 0) {
    const array = rest.splice(0, count).map((cell) => (integers === 'auto' ? narrow(cell) : cell));
    rows.push({ array, value: array[0], object: Object.fromEntries(names.map((key, i) => [key, array[i]])) }[as]);
  }
  return { result: name === 'queryRow' ? rows[0] : rows };
}

function expectedExecution([changes, rowid, ...outcome]) {
  const error = failure(...outcome);
  return error ? { error } : { result: { changes, lastInsertRowid: narrow(rowid) } };
}

function take(iterator, most) {
  const rows = [];
  for (const row of iterator) if (rows.push(row) === most) break;
  return rows;
}

class Replay {
  /** The calls for the oracle. */
  script = [];
  /** `{ call, actual, expected }`, where `expected` takes the oracle's output for the whole script. */
  checks = [];
  #db;
  #slots = [];
  // Engines differ in whether a successful bind clears the connection's error, and helpers promise nothing about it.
  #errorIsSpecified = true;

  constructor(db) {
    this.#db = db;
    // WebAssembly is compared with a native engine, which takes longer patterns.
    const limit = { name: 'limit', index: raw.SQLITE_LIMIT_LIKE_PATTERN_LENGTH, value: 4000 };
    this.#send(limit);
    this.#raw(limit);
  }

  run(call) {
    const { name, slot } = call;
    const stmt = this.#slots[slot];
    if (name === 'prepare_v2') {
      if (stmt) this.run({ name: 'finalize', slot });
    } else if (slot !== undefined && !stmt) return;
    if (/^(extended_)?err/.test(name) && !this.#errorIsSpecified) return;

    if (/Rows?$/.test(name)) this.#query(call, stmt);
    else if (name.startsWith('execute')) this.#execute(call, stmt);
    else {
      const line = this.#send(call);
      this.checks.push({ call, actual: this.#raw(call, stmt), expected: (output) => output[line] });
    }
  }

  dispose() {
    for (const handle of [...this.#slots, this.#db]) handle?.[Symbol.dispose]();
  }

  #send(call) {
    return this.script.push(call) - 1;
  }

  #raw({ name, slot, index, value }, stmt) {
    if (['exec', 'prepare_v2', 'step'].includes(name)) this.#errorIsSpecified = true;
    if (name === 'exec') {
      const { rc, errmsg } = raw.sqlite3_exec(this.#db, value);
      return [rc, errmsg];
    }
    if (name === 'prepare_v2') {
      const { rc, stmt, tail } = raw.sqlite3_prepare_v2(this.#db, value);
      this.#slots[slot] = stmt;
      return [rc, stmt ? 1 : 0, rc === raw.SQLITE_OK ? tail : null];
    }
    if (name === 'finalize') this.#slots[slot] = null;
    const args = [index, value].filter((argument) => argument !== undefined);
    const result = raw[`sqlite3_${name}`](stmt ?? this.#db, ...args);
    if (/^bind_(?!parameter)/.test(name)) this.#errorIsSpecified = result !== raw.SQLITE_OK;
    return [plain(result)];
  }

  #startHelper(slot) {
    this.run({ name: 'reset', slot });
    this.#errorIsSpecified = false;
  }

  /** Cuts a list of values to the statement's size, and has the oracle bind them. */
  #bind(slot, values) {
    const fitted = values?.slice(0, raw.sqlite3_bind_parameter_count(this.#slots[slot]));
    fitted?.forEach((value, position) => this.#send(bindCall(slot, value, position)));
    return fitted;
  }

  #query(call, stmt) {
    const { name, slot, as, integers } = call;
    this.#startHelper(slot);
    const values = this.#bind(slot, call.values);
    const most = { queryRow: 1, queryRows: -1, iterateRows: call.most }[name];
    const line = this.#send({ name: 'rows', slot, index: most });
    const actual = attempt(() => {
      const result = raw[name](stmt, values, { as, integers });
      return name === 'iterateRows' ? take(result, most) : result;
    });
    this.checks.push({ call, actual, expected: (output) => expectedRows(call, output[line]) });
  }

  #execute(call, stmt) {
    const { name, slot } = call;
    if (raw.sqlite3_column_count(stmt) > 0) return;
    this.#startHelper(slot);
    if (name === 'executeMany') return this.#executeMany(call, stmt);
    const values = this.#bind(slot, call.values);
    const line = this.#send({ name, slot });
    const actual = attempt(() => raw.execute(stmt, values));
    this.checks.push({ call, actual, expected: (output) => expectedExecution(output[line]) });
  }

  #executeMany(call, stmt) {
    const { slot } = call;
    const rows = call.rows.map((row) => row.slice(0, raw.sqlite3_bind_parameter_count(stmt)));
    const { result, error } = attempt(() => raw.executeMany(stmt, rows));
    this.#send({ name: 'resume' });
    const lines = rows.map((row) => (this.#bind(slot, row), this.#send({ name: 'execute_unless_failed', slot })));
    const expected = (output) => {
      const runs = lines.filter((line) => output[line].length > 0).map((line) => expectedExecution(output[line]));
      return runs.at(-1)?.error?.code ?? { changes: runs.reduce((sum, run) => sum + run.result.changes, 0) };
    };
    this.checks.push({ call, actual: error?.code ?? result, expected });
    // Which row's values stay bound is unspecified.
    this.run({ name: 'clear_bindings', slot });
  }
}

/** Makes the calls on a new in-memory database of `engine`, and returns `{ script, checks }`. */
export function replay(engine, calls) {
  const { db } = raw.check(engine.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE));
  const session = new Replay(db);
  try {
    for (const call of calls) session.run(call);
    return session;
  } finally {
    session.dispose();
  }
}
