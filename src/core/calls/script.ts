// What comes before the native exec, for those who let it block.
import { DATA } from '../base/access-levels.js';
import type { SqlGuardAt } from '../bridge/binding.js';
import { inspectScript, isPlainScript } from '../guards/statement-traits.js';
import type { ConnectionState } from '../state/connection-state.js';

/** Throws unless all statements of a script may run now, and returns those that native code must guard. */
export function checkScript(db: ConnectionState, sql: string): SqlGuardAt[] {
  const script = isPlainScript(sql) && !db.frame ? undefined : inspectScript(db, sql);
  db.requireAccess(script?.access ?? DATA);
  db.requireOwnTransaction();
  return script?.guards ?? [];
}
