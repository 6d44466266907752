// The database that is replicated. A transfer changes three rows on different pages, so a read that saw only a part of
// a commit, or parts of two, would not add up.
import { randomInt } from 'node:crypto';
import { exec, execute, prepareCached, queryRow, transaction } from 'sqlite-raw';

/** @typedef {import('sqlite-raw').Connection} Connection */
/** @typedef {{ commit: number, madeAt: number, addsUp: number }} Audit */

/** They fill 500 pages, so that a page which a replica has missed is not soon written again. */
const ACCOUNTS = 2000;

/** @param {Connection} db */
export function createTables(db) {
  const script = `
    create table if not exists account(id integer primary key, balance, moves, filler);
    create table if not exists transfer(id integer primary key, made_at);
    with ids(id) as (select 0 union all select id + 1 from ids limit ${ACCOUNTS})
    insert or ignore into account select id, 0, 0, zeroblob(950) from ids`;
  transaction(db, () => exec(db, script));
}

/**
 * Commits one transfer, and returns its number.
 * @param {Connection} db
 */
export function transfer(db) {
  const move = prepareCached(db, 'update account set balance = balance + ?, moves = moves + 1 where id = ?');
  const record = prepareCached(db, 'insert into transfer(made_at) values (?)');
  try {
    return transaction(db, () => {
      const amount = randomInt(1, 1000);
      execute(move, [-amount, randomInt(ACCOUNTS)]);
      execute(move, [amount, randomInt(ACCOUNTS)]);
      return Number(execute(record, [Date.now()]).lastInsertRowid);
    });
  } finally {
    move[Symbol.dispose]();
    record[Symbol.dispose]();
  }
}

/**
 * The newest transfer, and whether all accounts agree with it.
 * @param {Connection} db
 */
export function audit(db) {
  const stmt = prepareCached(
    db,
    `select newest.id as "commit", made_at as madeAt, sum(balance) = 0 and sum(moves) = 2 * newest.id as addsUp
     from account, (select * from transfer order by id desc limit 1) as newest`,
  );
  try {
    return /** @type {Audit} */ (queryRow(stmt));
  } finally {
    stmt[Symbol.dispose]();
  }
}
