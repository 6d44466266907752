// The statements that a connection keeps between two loans.
import { KIND_STATEMENT } from '../../generated/layout.js';
import { native } from '../bridge/native.js';
import { FINALIZED, type StatementState } from './statement-state.js';

const MOST_KEPT = 128;

export class StatementCache {
  /** By their SQL, the least recently used first. Tasks that run side by side each need one of their own. */
  private readonly idle = new Map<string, StatementState[]>();
  private size = 0;

  take(sql: string): StatementState | undefined {
    const list = this.idle.get(sql);
    if (!list) return undefined;
    const state = list.pop() as StatementState;
    this.size--;
    if (list.length === 0) this.idle.delete(sql);
    // sqlite3_next_stmt shows it to those who finalize all statements.
    return state.phase === FINALIZED ? this.take(sql) : state;
  }

  put(sql: string, state: StatementState): void {
    const list = this.idle.get(sql) ?? [];
    list.push(state);
    this.idle.delete(sql);
    this.idle.set(sql, list);
    if (++this.size > MOST_KEPT) this.dropOldest();
  }

  clear(): void {
    while (this.size > 0) this.dropOldest();
  }

  private dropOldest(): void {
    const [sql] = this.idle.keys();
    const state = this.take(sql);
    if (!state) return;
    // Not `finalize`, which a connection refuses while it is a backup's destination. One that is reset runs nothing.
    native.release(state.slot, KIND_STATEMENT);
    state.markFinalized();
  }
}
