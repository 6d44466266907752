// Delivers an engine's error log. SQLite may write to it from any thread and at any moment, so native code keeps the
// messages until the thread that listens takes them.
import { runAtExit } from '#host';
import { SQLITE_OK, SQLITE_WARNING } from '../../generated/constants.js';
import { native } from '../bridge/native.js';
import type { EngineState } from '../state/providers.js';
import { redactLog } from '../parse/redact.js';
import { HOOK_LOG } from '../../generated/layout.js';
import { NOTHING } from '../base/access-levels.js';
import type { Callee } from '../state/frame.js';

/** Gets each message of the error log. A throw is an uncaught exception, as from a timer. */
export type LogCallback = (code: number, message: string) => void;

const loggers = new Map<number, { engine: EngineState; callback: LogCallback }>();

/** A throw must not cost the messages that follow, which have already been taken. */
function deliver(callback: LogCallback, code: number, message: string): void {
  try {
    callback(code, message);
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}

export function deliverLogs(): void {
  for (const { engine, callback } of loggers.values()) {
    const [codes, messages, dropped] = native.takeLog(engine.slot);
    messages.forEach((message, i) => deliver(callback, codes[i], redactLog(message)));
    if (dropped > 0) deliver(callback, SQLITE_WARNING, `${dropped} more messages were dropped before their delivery`);
  }
}

const onLogged: Callee<EngineState> = { allows: NOTHING, run: () => (Promise.resolve().then(deliverLogs), 0) };

export function setLogger(engine: EngineState, callback: LogCallback | null): number {
  deliverLogs();
  engine.callbacks.setHook(HOOK_LOG, onLogged);
  const rc = native.setLog(engine.slot, callback !== null);
  if (rc !== SQLITE_OK) return rc;
  if (callback) loggers.set(engine.library, { engine, callback });
  else loggers.delete(engine.library);
  runAtExit(deliverLogs, loggers.size > 0);
  return rc;
}
