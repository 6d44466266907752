// One listener on each signal, however many calls share it. Node warns of a leak from the eleventh on.

interface Watcher {
  onAbort(): void;
}

const watchers = new WeakMap<AbortSignal, Set<Watcher>>();

function notify(this: AbortSignal): void {
  for (const watcher of watchers.get(this) ?? []) watcher.onAbort();
}

export function watchSignal(signal: AbortSignal, watcher: Watcher): void {
  const all = watchers.get(signal) ?? new Set();
  if (all.size === 0) signal.addEventListener('abort', notify);
  watchers.set(signal, all.add(watcher));
}

export function unwatchSignal(signal: AbortSignal, watcher: Watcher): void {
  const all = watchers.get(signal);
  if (all?.delete(watcher) && all.size === 0) signal.removeEventListener('abort', notify);
}
