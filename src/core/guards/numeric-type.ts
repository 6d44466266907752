// To convert a text, some versions take the mutex of its connection, and crash if it has none: a copy from
// sqlite3_value_dup, or a value from a changeset.
import { CONVERTS_LOOSE_VALUES, LOCKS_TO_CONVERT } from '../../generated/quirks.js';
import { unsupported } from '../bridge/native.js';
import { Frame } from '../state/frame.js';
import { StatementState } from '../state/statement-state.js';
import type { ValueState } from '../state/value-state.js';

export function guardNumericType({ owner }: ValueState): void {
  const { engine } = owner;
  if (engine.versionNumber < LOCKS_TO_CONVERT || engine.versionNumber >= CONVERTS_LOOSE_VALUES) return;
  if (owner instanceof Frame || owner instanceof StatementState) return;
  throw unsupported(engine, 'sqlite3_value_numeric_type on a text from sqlite3_value_dup or from a changeset');
}
