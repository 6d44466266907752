// One request of an application, through Drizzle and through Kysely: ten point reads, a join, a page of rows, and five
// inserts in a transaction. Each query is built where it is used, as in the libraries' own manuals.
import { createRequire } from 'node:module';
import { consume } from '../child/sink.mjs';

/** @import { Operations } from '../types.js' */

// Loaded on first use, so that they weigh on no other workload. Under the name `require`, the type check would
// need them installed.
const load = createRequire(import.meta.url);

const [READS, PAGE, INSERTS] = [10, 50, 5];

/** @param {number} id */
const newRow = (id) => ({ id, name: `user ${id}`, email: `user${id}@example.com`, age: 30, score: id / 8 });

/** @param {object} client A Database of better-sqlite3 or the adapter. @returns {Operations['drizzle']} */
export function drizzleRequest(client) {
  const { eq, gte } = load('drizzle-orm');
  const { integer, real, sqliteTable, text } = load('drizzle-orm/sqlite-core');
  const db = load('drizzle-orm/better-sqlite3').drizzle({ client });
  const [item, written] = ['item', 'written'].map((name) =>
    sqliteTable(name, { id: integer(), name: text(), email: text(), age: integer(), score: real() }),
  );
  const sale = sqliteTable('sale', { id: integer(), item: integer(), amount: real() });

  return (key) => {
    for (let id = key; id < key + READS; id++) consume(db.select().from(item).where(eq(item.id, id)).get());
    const sales = db.select({ id: sale.id, name: item.name, amount: sale.amount }).from(sale);
    consume(sales.innerJoin(item, eq(item.id, sale.item)).where(eq(item.id, key)).orderBy(sale.id).all());
    consume(db.select().from(item).where(gte(item.id, key)).orderBy(item.id).limit(PAGE).all());
    db.transaction((/** @type {typeof db} */ tx) => {
      for (let id = key; id < key + INSERTS; id++) tx.insert(written).values(newRow(id)).run();
    });
  };
}

/** @param {object} database The same. @returns {Operations['kysely']} */
export function kyselyRequest(database) {
  const { Kysely, SqliteDialect } = load('kysely');
  const db = new Kysely({ dialect: new SqliteDialect({ database }) });

  return async (key) => {
    for (let id = key; id < key + READS; id++) {
      consume(await db.selectFrom('item').selectAll().where('id', '=', id).executeTakeFirst());
    }
    const sales = db.selectFrom('sale').innerJoin('item', 'item.id', 'sale.item').select(['sale.id', 'name', 'amount']);
    consume(await sales.where('item.id', '=', key).orderBy('sale.id').execute());
    consume(await db.selectFrom('item').selectAll().where('id', '>=', key).orderBy('id').limit(PAGE).execute());
    await db.transaction().execute(async (/** @type {typeof db} */ tx) => {
      for (let id = key; id < key + INSERTS; id++) await tx.insertInto('written').values(newRow(id)).execute();
    });
  };
}
