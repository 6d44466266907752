// Where there is no async context, a call may come while a transaction is open, and nothing tells whose it is.
//
// If it is another task's it must wait, and if it is the transaction's own it must not. So it waits while the transaction
// is busy. Once that has stood still for a while, it may be waiting for this very call, which then joins it.
// docs/wasm.md says what that means for an application.
import type { Doubt } from '#host';

/** What a stray needs of the transaction that it may belong to. */
export interface Holder {
  readonly isOpen: boolean;
  /** Whether it has no call running or waiting. */
  readonly isIdle: boolean;
  /** Rises with each of its calls. */
  readonly uses: number;
}

interface Stray {
  readonly patience: number;
  readonly join: () => void;
}

const POLL_MS = 10;
/** How long a transaction must stand still for a call that is probably not its own. */
const PATIENCE_MS = 2000;

const strays = new WeakMap<Holder, Stray[]>();

function watch(holder: Holder, uses: number, stillSince: number): void {
  const now = performance.now();
  const since = holder.isIdle && holder.uses === uses ? stillSince : now;
  const waiting = holder.isOpen ? (strays.get(holder) ?? []) : [];
  const isDue = ({ patience }: Stray): boolean => holder.isIdle && now - since >= patience;
  const [due, others] = [waiting.filter(isDue), waiting.filter((stray) => !isDue(stray))];
  if (others.length === 0) {
    strays.delete(holder);
  } else {
    strays.set(holder, others);
    setTimeout(watch, POLL_MS, holder, holder.uses, since);
  }
  for (const stray of due) stray.join();
}

/** Calls `join` if and when the call is to count as the holder's. `begins` says that it is a transaction itself. */
export function offerStray(holder: Holder, doubt: Doubt, begins: boolean, join: () => void): void {
  const patience = doubt === 'untraced' || begins ? PATIENCE_MS : 0;
  if (patience === 0 && holder.isIdle) return join();
  const waiting = strays.get(holder);
  if (waiting) return void waiting.push({ patience, join });
  strays.set(holder, [{ patience, join }]);
  setTimeout(watch, POLL_MS, holder, holder.uses, performance.now());
}
