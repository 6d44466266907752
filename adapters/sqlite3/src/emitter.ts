import type { EventEmitter } from 'node:events';

const events = process.getBuiltinModule('node:events');

/**
 * An `EventEmitter` whose constructor has not run, which its methods allow. An instance then shows no fields but its own,
 * as node-sqlite3's do, and costs less to make for every query.
 */
export const Emitter = function Emitter() {} as unknown as new () => EventEmitter;
Emitter.prototype = events.EventEmitter.prototype;

/** Adds fields that neither show nor change. */
export function defineFixed(target: object, fields: Record<string, unknown>): void {
  for (const name in fields) Object.defineProperty(target, name, { value: fields[name] });
}
