// What is known about a failing call, kept from that moment until `check` may ask for it.
import { codeName, SqliteError } from '../base/errors.js';
import { native } from '../bridge/native.js';
import { anyEngine, type EngineState } from './providers.js';

export interface Failure {
  /** The code that the call returned. */
  readonly rc: number;
  readonly engine: EngineState | undefined;
  /** Orders failures in time. */
  readonly serial: number;
  /** The rest is there only if the call itself gave it. */
  code?: number;
  message?: string;
  offset?: number;
  path?: string | undefined;
  hint?: string | undefined;
  /** The message as SQLite gave it, if a key had to be taken out. */
  unredacted?: string;
}

let serial = 0;

export function newFailure(rc: number, engine: EngineState | undefined): Failure {
  return { rc, engine, serial: ++serial };
}

export function toError({ rc, engine, code = rc, message, offset, path, hint }: Failure): SqliteError {
  const speaker = engine ?? anyEngine();
  message ??= (speaker && native.sqlite3_errstr(speaker.slot, rc)) ?? codeName(rc);
  const error = new SqliteError(message, code, { provider: engine?.name, offset });
  return Object.assign(error, path && { path }, hint && { hint });
}
