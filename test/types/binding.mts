// The addon's own functions, which only src/ calls.
import type { Binding } from '../../src/core/bridge/binding.js';
import type { ConnectionSlot, StatementSlot } from '../../src/generated/forwarded.js';

declare const native: Binding;
declare const db: ConnectionSlot;
declare const stmt: StatementSlot;

native.sqlite3_changes64(db) satisfies bigint;
native.sqlite3_wal_checkpoint_v2(db, null, 0) satisfies [number, number, number];
// @ts-expect-error A misspelt name
native.sqlite3_chnages(db);
// @ts-expect-error Another kind of handle
native.sqlite3_changes(stmt);
// @ts-expect-error A text for a number
native.sqlite3_busy_timeout(db, '5');
// @ts-expect-error A missing argument
native.sqlite3_limit(db, 0);
