// One scene: a few connections, on which a list of commands is played. Any call may fail, but only in a proper way.
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import * as raw from 'sqlite-raw';
import { DATA, wrong } from './arguments.mjs';
import { CALLBACKS, DELIBERATE } from './callbacks.mjs';
import { Dice } from './dice.mjs';
import { HANDLE_KINDS, Handles, kindOf } from './handles.mjs';
import { closes, MAKERS, SIGNATURES } from './signatures.mjs';
import { SCHEMA } from './sql.mjs';

const NAMES = Object.keys(SIGNATURES);
const RUNNERS = ['sqlite3_exec', 'sqlite3_exec', 'sqlite3_step', 'sqlite3_step', 'prepare', 'queryRows', 'execute'];
const ASYNC = NAMES.filter((name) => name.endsWith('Async'));
const HOOKS = NAMES.filter((name) => /_hook|_handler|authorizer|trace|_needed|autovacuum/.test(name));
const times = (count, list) => new Array(count).fill(list).flat();

/** The names of commands. Those that make SQLite work, and so call back, are there many times over. */
export const COMMANDS = [
  ...NAMES,
  ...times(25, RUNNERS),
  ...times(2, [...ASYNC, 'sqlite3_reset', 'sqlite3changeset_next', 'sqlite3changeset_apply_v2', 'sqlite3_backup_step']),
  ...times(4, ['#dispose', '#drop', '#advance', '#advance', '#abort']),
  '#collect',
];

/** A slip of the package's own code, or a check that only the addon has caught. */
const INTERNAL = /Cannot (read prop|set prop|mix)|not a function|not iterable|runtime refused|no longer open/;

function isProper(error) {
  if (error === DELIBERATE || error?.name === 'AbortError') return true;
  const classes = [TypeError, RangeError, raw.SqliteError, raw.ProviderError];
  return classes.some((each) => error instanceof each) && !INTERNAL.test(error.message);
}

export class Scene {
  handles = new Handles();
  made = { changes: [], image: [] };
  controllers = [];
  /** The VFSes that it has made, and the last few files that they have opened beneath them. */
  vfses = [];
  files = [];
  pending = [];
  lastResult = 0;
  /** How many more calls the callbacks of this command may make up. */
  budget = 0;
  depth = 0;
  /** The calls that fit what the innermost callback was lent. */
  apt = [];

  /** `stage` is `{ provider, engine, otherEngine, foreign, tally, trace }`. */
  constructor(stage) {
    Object.assign(this, stage);
  }

  async play(commands) {
    this.dice = new Dice(commands[0]?.seed ?? 0);
    this.attempt('sqlite3_vfs_register', CALLBACKS.vfsObject(this), this.dice.below(2));
    for (const { name, seed } of commands) {
      this.dice = new Dice(seed);
      this.budget = this.dice.pick([0, 3, 12, 12]);
      this.run(name);
      if (name === '#collect' && this.dice.chance(0.5)) await setImmediate();
      while (this.pending.length > 0 && this.dice.chance(0.7)) await Promise.all(this.pending.splice(0));
    }
    this.budget = 0;
    while (this.pending.length > 0) await Promise.all(this.pending.splice(0));
    for (const engine of [this.engine, this.otherEngine]) this.vfses.forEach(engine.sqlite3_vfs_unregister);
    // A VFS lasts as long as its files, and these refer to the scene. So the scene lets go of their connections.
    Object.assign(this, { handles: new Handles(), lastResult: 0, files: [], controllers: [] });
  }

  run(name) {
    const { dice, handles } = this;
    if (name.startsWith('#')) this.trace?.(this.depth, name);
    if (name === '#collect') return globalThis.gc();
    if (name === '#abort') return this.controllers.pop()?.abort();
    if (name === '#advance') return this.method(handles.pick(dice, 'cursor'), dice.chance(0.8) ? 'next' : 'return');
    if (name.startsWith('#')) {
      const kind = dice.pick(['stmt', dice.pick(HANDLE_KINDS)]);
      const handle = handles.pick(dice, kind);
      return name === '#drop' ? handles.drop(kind, handle) : this.method(handle, Symbol.dispose);
    }
    const args = [];
    for (const kind of SIGNATURES[name]) args.push(this.argument(kind, args, name));
    this.attempt(name, ...args);
  }

  argument(kind, args, name) {
    const { dice, handles } = this;
    if (dice.chance(0.03)) return wrong(this);
    if (kind in CALLBACKS) return dice.chance(0.08) ? null : CALLBACKS[kind](this, args, name);
    if (kind in DATA) return DATA[kind](this, args);
    const wanted = kind === 'db' && args.length > 0 ? 2 : 1;
    if (handles.open[kind].length < wanted && kind in MAKERS) this.run(MAKERS[kind]);
    return handles.pick(dice, kind);
  }

  method(object, key) {
    if (object?.[key]) this.observe(String(key), [object], () => object[key]());
  }

  /** Calls an export. Returns what it returns, or nothing if it throws. */
  attempt(name, ...args) {
    const owner = name in this.engine && this.dice.chance(0.05) ? this.otherEngine : raw;
    return this.observe(name, args, () => (name.endsWith('Error') ? new raw[name](...args) : owner[name](...args)));
  }

  observe(name, args, call) {
    const { tally } = this;
    tally.calls++;
    if (this.depth > 0) tally.nested++;
    this.trace?.(this.depth, `${name}(${args.map((each) => this.describe(each)).join(', ')})`);
    const succeed = (result) => {
      tally.returned.add(name);
      this.trace?.(this.depth, `  = ${this.describe(result)}`);
      if (closes(name) && (name !== 'sqlite3_close' || result === 0)) this.handles.retire(kindOf(args[0]), args[0]);
      this.take(name, result);
      return result;
    };
    const fail = (error) => {
      tally.refused++;
      this.trace?.(this.depth, `  ! ${error?.message}`);
      if (!isProper(error)) tally.improper.add(`${name}: ${error?.stack}`);
    };
    let result;
    try {
      result = call();
    } catch (error) {
      return fail(error);
    }
    if (!(result instanceof Promise)) return succeed(result);
    this.pending.push(result.then(succeed, fail));
  }

  /** Keeps the handles and bytes in a call's result. */
  take(name, result) {
    if (name === 'check') return;
    if (typeof result === 'number' || result?.rc !== undefined) this.lastResult = result;
    if (name === 'sqlite3_serialize' && result) this.made.image.push(result);
    const changes = result?.changeset ?? result?.patchset ?? result?.rebase;
    if (changes?.length > 0) this.made.changes.push(changes);
    for (const value of result?.rc === undefined ? [result] : Object.values(result)) {
      const kind = kindOf(value);
      if (!kind || !this.handles.add(kind, value)) continue;
      if (kind === 'db' && this.dice.chance(0.9)) this.furnish(value);
      if (kind === 'session') this.attempt('sqlite3session_attach', value, null);
      if (kind === 'iter') this.attempt('sqlite3changeset_next', value);
    }
  }

  /** Gives a new connection the tables and callbacks that the SQL names, and a changeset to the scene. */
  furnish(db) {
    const { budget, dice } = this;
    const make = (kind, name) => CALLBACKS[kind](this, [], name);
    const exec = (sql) => this.attempt('sqlite3_exec', db, sql);
    this.budget = 0;
    exec('pragma synchronous = off');
    if (dice.chance(0.15)) exec("pragma encoding = 'utf-16'");
    if (dice.chance(0.3)) exec('pragma journal_mode = wal');
    this.attempt('sqlite3_create_function', db, 'f', -1, DATA.functionFlags(this), make('xFunc'));
    this.attempt('sqlite3_create_function', db, 'agg', 1, 1, null, make('xFunc'), make('xValue'));
    const window = ['xFunc', 'xValue', 'xValue', 'xFunc'].map((kind) => make(kind));
    this.attempt('sqlite3_create_window_function', db, 'win', 1, 1, ...window);
    this.attempt('sqlite3_create_collation', db, 'js', 1, make('xCompare'));
    this.attempt('sqlite3_create_module', db, 'm', make('module'));
    if (this.engine.has('sqlite3_bind_pointer')) this.attempt('createFts5Tokenizer', db, 'js', make('tokenizer'));
    this.quietly(() => {
      const { session } = raw.sqlite3session_create(db, 'main');
      raw.sqlite3session_attach(session, null);
      for (const sql of SCHEMA) raw.sqlite3_exec(db, sql);
      this.take('', raw.sqlite3session_changeset(session));
      raw.sqlite3session_delete(session);
    });
    for (const sql of SCHEMA) this.quietly(() => raw.sqlite3_exec(db, sql));
    for (const name of HOOKS.filter(() => dice.chance(0.2))) {
      this.attempt(name, db, ...SIGNATURES[name].slice(1).map((kind) => (kind === 'int' ? 15 : make(kind, name))));
    }
    this.budget = budget;
  }

  /** Runs a callback's body with its handles in reach. They stay in reach afterwards, as stale ones. */
  lending(lent, body) {
    const all = Object.entries(lent).flatMap(([kind, list]) => list.map((handle) => [kind, handle]));
    const added = this.budget > 0 ? all.filter(([kind, handle]) => this.handles.add(kind, handle)) : [];
    const outer = this.apt;
    if (this.budget > 0) this.apt = NAMES.filter((name) => SIGNATURES[name].some((kind) => kind in lent));
    this.depth++;
    try {
      return body();
    } finally {
      this.depth--;
      this.apt = outer;
      for (const [kind, handle] of added) this.handles.retire(kind, handle);
    }
  }

  /** Makes random calls from inside a callback. */
  meddle(callback) {
    const { dice } = this;
    while (this.budget > 0 && dice.chance(0.5)) {
      this.budget--;
      this.tally.callbacks.add(callback);
      this.trace?.(this.depth, `in ${callback}:`);
      this.run(dice.pick(this.apt.length > 0 && dice.chance(0.4) ? this.apt : COMMANDS));
    }
  }

  misbehaves() {
    return this.budget > 0 && this.dice.chance(0.04);
  }

  /** For the model's own calls, which are not counted. */
  quietly(call) {
    try {
      return call();
    } catch {
      return undefined;
    }
  }

  #numbers = new WeakMap();
  #lastNumber = 0;

  describe(value) {
    const kind = this.quietly(() => kindOf(value));
    if (value?.rc !== undefined) return Object.values(value).map((each) => this.describe(each));
    if (!kind) return inspect(value, { maxStringLength: 90, maxArrayLength: 4, depth: 0, breakLength: Infinity });
    if (!this.#numbers.has(value)) this.#numbers.set(value, ++this.#lastNumber);
    return `${kind}${this.#numbers.get(value)}`;
  }
}
