// What each check of `doctor --check` works with.
import { inspect, isDeepStrictEqual } from 'node:util';
import type * as Core from '../index.js';

export interface Trial {
  raw: typeof Core;
  engine: Core.Engine;
  /** A file that does not exist yet. */
  path: string;
  /** Opens a database, by default in memory, and runs a script on it. It closes with the process. */
  open(script?: string, path?: string): Core.Connection;
  /** The first column of the first row. */
  ask(db: Core.Connection, sql: string): unknown;
}

/** It passes by returning. It throws `lacking(…)` or ERR_PROVIDER_UNSUPPORTED for what is absent, and else has failed. */
export type Check = (trial: Trial) => unknown;

export const lacking = (why: string): Error => Object.assign(new Error(why), { code: 'ERR_PROVIDER_UNSUPPORTED' });

export function expect(what: string, found: unknown, wanted: unknown): void {
  const show = (value: unknown): string => inspect(value, { breakLength: Infinity, compact: true });
  if (!isDeepStrictEqual(found, wanted)) throw new Error(`${what} is ${show(found)}, not ${show(wanted)}`);
}
