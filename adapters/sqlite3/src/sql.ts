// What the adapter reads in SQL text.
import { sqlite3_complete } from 'sqlite-raw';
import { tokenize } from 'sqlite-raw/sql';
import { givesKey } from '../../shared/key.js';
import { hasStatement, statementsOf, untilNul } from '../../shared/sql.js';

/** Up to the end of the first statement. node-sqlite3 compiles no more. */
export function firstStatement(given: string): string {
  const sql = untilNul(given);
  if (!sql.includes(';')) return sql;
  for (const { text, index } of tokenize(sql)) {
    const start = text === ';' ? sql.slice(0, index + 1) : '';
    // A trigger has semicolons of its own.
    if (hasStatement(start) && sqlite3_complete(start)) return start;
  }
  return sql;
}

/** Whether some SQL, if it succeeds, leaves a transaction open or ends one. */
export function transactionEffect(sql: string): 'opens' | 'ends' | undefined {
  if (!/begin|savepoint|commit|end|rollback|release/i.test(sql)) return undefined;
  let [depth, hasEnded, isInTrigger] = [0, false, false];
  for (const tokens of statementsOf(sql)) {
    const [verb, ...rest] = tokens.slice(0, 4).map(({ name }) => name);
    if (isInTrigger) isInTrigger = verb !== 'end';
    else if (verb === 'create') isInTrigger = rest.slice(0, 2).includes('trigger');
    else if (verb === 'begin' || verb === 'savepoint') depth++;
    else if (verb === 'release') depth = Math.max(depth - 1, 0);
    else if (verb === 'commit' || verb === 'end' || (verb === 'rollback' && !rest.includes('to'))) {
      [depth, hasEnded] = [0, true];
    }
  }
  return depth > 0 ? 'opens' : hasEnded ? 'ends' : undefined;
}

/** Throws if the part of some SQL that is not going to run gives a key. */
export function refuseIgnoredKey(rest: string): void {
  if (!givesKey(rest)) return;
  throw new RangeError('A key after the first statement or after a NUL would be ignored. Give it in a call of its own');
}
