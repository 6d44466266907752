// Functions that run in a transaction, or in a savepoint when one is already open.
import type { Callback } from './arguments.js';
import type { Database, Statement, Transaction } from './types.js';

const SAVEPOINT = '"sqlite-raw transaction"';

const CONTROL_SQL = {
  default: 'BEGIN',
  deferred: 'BEGIN DEFERRED',
  immediate: 'BEGIN IMMEDIATE',
  exclusive: 'BEGIN EXCLUSIVE',
  commit: 'COMMIT',
  rollback: 'ROLLBACK',
  savepoint: `SAVEPOINT ${SAVEPOINT}`,
  release: `RELEASE ${SAVEPOINT}`,
  rollbackTo: `ROLLBACK TO ${SAVEPOINT}`,
};
const VARIANTS = ['default', 'deferred', 'immediate', 'exclusive'] as const;

type Controls = Readonly<Record<keyof typeof CONTROL_SQL, Statement<[]>>>;

const prepared = new WeakMap<Database, Controls>();

function controlsOf(db: Database): Controls {
  let controls = prepared.get(db);
  if (!controls) {
    const entries = Object.entries(CONTROL_SQL).map(([name, sql]) => [name, db.prepare(sql)]);
    prepared.set(db, (controls = Object.fromEntries(entries) as Controls));
  }
  return controls;
}

function undo(controls: Controls, isNested: boolean): void {
  if (isNested) {
    controls.rollbackTo.run();
    controls.release.run();
  } else {
    controls.rollback.run();
  }
}

function wrap(db: Database, body: Callback, controls: Controls, begin: Statement<[]>): Callback {
  return function sqliteTransaction(this: unknown, ...args) {
    const isNested = db.inTransaction;
    (isNested ? controls.savepoint : begin).run();
    try {
      const result: unknown = Reflect.apply(body, this, args);
      // The rest of an async function would run after the commit.
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') {
        throw new TypeError('Transaction function cannot return a promise');
      }
      (isNested ? controls.release : controls.commit).run();
      return result;
    } catch (error) {
      // Some failures make SQLite roll everything back by itself.
      if (db.inTransaction) undo(controls, isNested);
      throw error;
    }
  };
}

/** Each variant has all four as its properties. */
export function makeTransaction(db: Database, body: Callback): Transaction {
  const controls = controlsOf(db);
  const variants = VARIANTS.map((name) => wrap(db, body, controls, controls[name]));
  const properties: PropertyDescriptorMap = { database: { value: db, enumerable: true } };
  VARIANTS.forEach((name, i) => (properties[name] = { value: variants[i] }));
  for (const variant of variants) Object.defineProperties(variant, properties);
  return variants[0] as Transaction;
}
