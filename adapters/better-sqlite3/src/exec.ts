// SQL that runs once: scripts, pragmas and EXPLAIN.
import { check, execute, sqlite3_exec, sqlite3_finalize } from 'sqlite-raw';
import { allRows, firstRow, Query } from './query.js';
import { mayHavePragma, untilNul } from '../../shared/sql.js';
import type { DatabaseState } from './state.js';

/** Runs the first statement of a script, and returns the rest. */
function runFirst(state: DatabaseState, script: string): string {
  const { stmt, setsJournalMode, tail } = state.compileFirst(script.replace(/^[ \t-\r]+/, ''));
  try {
    if (stmt) {
      state.log(stmt);
      execute(stmt);
    }
  } finally {
    sqlite3_finalize(stmt);
    state.defaults.isSyncDue ||= setsJournalMode;
  }
  if (state.defaults.isSyncDue) state.defaults.followJournalMode();
  return tail;
}

export function runScript(state: DatabaseState, sql: string): void {
  let rest = untilNul(sql);
  // The engine is quicker by itself, once nothing has to happen between two statements.
  const needsEach = state.verbose !== undefined || mayHavePragma(rest);
  state.work(() => {
    while (rest !== '' && (needsEach || !state.defaults.isApplied)) rest = runFirst(state, rest);
    if (rest !== '') check(sqlite3_exec(state.db, rest));
  });
}

/** All rows of a statement, or only its first value. Parameters stay NULL. */
export function queryOnce(state: DatabaseState, sql: string, onlyValue: boolean): unknown {
  const query = new Query(state, sql);
  try {
    if (onlyValue) query.reshape('pluck', query.safeIntegers);
    return query.perform(onlyValue ? firstRow : allRows);
  } finally {
    sqlite3_finalize(query.stmt);
  }
}
