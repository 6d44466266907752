// Finds the eponymous virtual tables, such as json_each, that a connection has used. Each keeps a pointer to the main
// schema, which older engines leave dangling in sqlite3_deserialize, and no call frees it.
import { SQLITE_LIMIT_COLUMN } from '../../generated/constants.js';
import { INSPECT } from '../base/access-levels.js';
import type { ConnectionState } from '../state/connection-state.js';
import type { Callee } from '../state/frame.js';
import { native } from '../bridge/native.js';
import { discardThrown } from '../state/result.js';

/** One column of a script's rows. A failure just ends the list. */
function columnOf(db: ConnectionState, sql: string, index: number): string[] {
  const cells: string[] = [];
  const callee: Callee = { allows: INSPECT, run: (_, row: string[]) => (cells.push(row[index]), 0) };
  const id = db.callbacks.add(callee);
  native.exec(db.slot, sql, id, []);
  db.callbacks.drop(id);
  discardThrown();
  return cells;
}

/** The name of one that points at this schema, if any does. */
export function eponymousTableOn(db: ConnectionState, schema: string | null): string | undefined {
  const mainNames = ['main', ...columnOf(db, 'pragma database_list', 1).slice(0, 1)];
  if (schema !== null && !mainNames.some((name) => name.toLowerCase() === schema.toLowerCase())) return undefined;
  // A real table hides a module of its name. This also loads the schema, which the limit below would prevent.
  const hidden = columnOf(db, 'select lower(name) from main.sqlite_master', 0);
  const modules = columnOf(db, 'pragma module_list', 0).filter((name) => !hidden.includes(name.toLowerCase()));

  // With no columns allowed, a table that is not connected yet fails to connect, and one that is gets further.
  const limit = native.sqlite3_limit(db.slot, SQLITE_LIMIT_COLUMN, 0);
  try {
    // One that is connected fails as any query does. On an engine where all fail alike, all count as connected.
    const messageOf = (sql: string): string => (columnOf(db, sql, 0), native.errorOf(db.slot)[1]);
    const usual = messageOf('select 1');
    return modules.find((name) => messageOf(`select 1 from main."${name.replaceAll('"', '""')}"`) === usual);
  } finally {
    native.sqlite3_limit(db.slot, SQLITE_LIMIT_COLUMN, limit);
  }
}
