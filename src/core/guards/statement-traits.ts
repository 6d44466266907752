// What has to be known about SQL before SQLite sees it, because some pragmas take effect as they are prepared.
import { CONTROL, DATA, SCHEMA } from '../base/access-levels.js';
import type { ConnectionState } from '../state/connection-state.js';
import { GUARD_DETACH } from '../../generated/layout.js';
import { AttachGuard } from './attach.js';
import { guardKeyPragma } from './key.js';
import { guardEncoding } from './shared-cache.js';
import { locate } from '../parse/script.js';
import { readPragma, Tokens, type Pragma } from '../parse/sql-tokens.js';
import type { SqlGuardAt } from '../bridge/binding.js';
import type { Traits } from '../state/statement-state.js';
import { nativeGuardFor } from './pragma.js';
import { guardMigration } from './vfs.js';

const ROW_VERBS = new Set(['select', 'insert', 'update', 'delete', 'replace', 'with', 'values']);
const SCHEMA_VERBS = new Set(['create', 'drop', 'alter', 'reindex', 'analyze']);
const PRAGMAS_THAT_ACT = ['optimize', 'incremental_vacuum', 'wal_checkpoint', 'cipher_migrate'];

function onlyReads({ name, value }: Pragma): boolean {
  if (value === undefined) return !PRAGMAS_THAT_ACT.includes(name);
  return /^(table_x?info|table_list|index_x?info|index_list|foreign_key_list|\w+_check)$/.test(name);
}

const ON_ROWS: Traits = { access: DATA, countsChanges: true };

function nestingOf(first: string, rest: readonly string[]): number {
  if (first === 'begin' || first === 'savepoint') return 1;
  if (first === 'release') return -1;
  return first === 'commit' || first === 'end' || (first === 'rollback' && !rest.includes('to')) ? -Infinity : 0;
}

/** Whether SQL may read the busy timeout through its table-valued function. */
export function queriesTimeout(sql: string): boolean {
  return /pragma_busy_timeout/i.test(sql);
}

/** The traits of the statement that starts with `first`. Throws for a key that the engine would ignore. */
function traitsOf(db: ConnectionState, first: string, rest: readonly string[]): Traits {
  if (first === 'explain') {
    const [verb = '', ...others] = rest[0] === 'query' ? rest.slice(2) : rest;
    return { ...traitsOf(db, verb === 'explain' ? '' : verb, others), countsChanges: false, nesting: 0 };
  }
  if (first === 'pragma') {
    const pragma = readPragma(rest);
    const { name, value } = pragma;
    guardKeyPragma(db, pragma);
    if (name === 'encoding' && value !== undefined) guardEncoding(db, value);
    if (name === 'cipher_migrate') guardMigration(db);
    return {
      access: onlyReads(pragma) ? DATA : CONTROL,
      countsChanges: false,
      usesTimeout: name === 'busy_timeout',
      nativeGuard: nativeGuardFor(db.engine, pragma),
    };
  }
  if (first === 'attach' || (first === 'vacuum' && rest.includes('into'))) {
    const guard = new AttachGuard(db, first === 'attach' ? rest : rest.slice(rest.indexOf('into') + 1));
    return { access: CONTROL, countsChanges: false, guard, nativeGuard: guard.inspect() };
  }
  if (first === 'detach') return { access: CONTROL, countsChanges: false, nativeGuard: [GUARD_DETACH, '', '', null] };
  if (ROW_VERBS.has(first)) return ON_ROWS;
  if (SCHEMA_VERBS.has(first)) {
    const kind = rest[0] === 'temp' || rest[0] === 'temporary' ? rest[1] : rest[0];
    // A new table or view cannot matter to a statement that is running. A new index would miss its writes.
    const isHarmless = first === 'create' && (kind === 'table' || kind === 'view');
    return { access: isHarmless ? DATA : SCHEMA, countsChanges: false };
  }
  return { access: first === '' ? DATA : CONTROL, countsChanges: false, nesting: nestingOf(first, rest) };
}

function readRest(tokens: Tokens, first: string): string[] {
  return tokens.restOfStatement(first, ['pragma', 'attach', 'vacuum', 'explain'].includes(first) ? Infinity : 2);
}

/** The traits of the first statement in `sql`. */
export function inspectStatement(db: ConnectionState, sql: string): Traits {
  const tokens = new Tokens(sql);
  const first = tokens.nextStatement();
  return ROW_VERBS.has(first) ? ON_ROWS : traitsOf(db, first, readRest(tokens, first));
}

export interface ScriptTraits {
  access: number;
  mayWrite: boolean;
  /** As a statement's, of all its statements together. */
  nesting: number;
  /** Those of its statements that native code guards. */
  guards: SqlGuardAt[];
  /** The whole script, cut around each statement that reads or sets the busy timeout. */
  parts: { start: number; end: number; usesTimeout: boolean; guards: SqlGuardAt[] }[];
}

/** The traits of all statements in `sql` together, so that none runs if one must be refused. */
export function inspectScript(db: ConnectionState, sql: string): ScriptTraits {
  const script: ScriptTraits = { access: DATA, mayWrite: false, nesting: 0, parts: [], guards: [] };
  const tokens = new Tokens(sql);
  const mayQueryTimeout = queriesTimeout(sql);
  for (let first = tokens.nextStatement(); first !== ''; first = tokens.nextStatement()) {
    const start = tokens.at;
    let traits;
    try {
      traits = traitsOf(db, first, readRest(tokens, first));
    } catch (error) {
      throw locate(error as Error, sql, start - first.length);
    }
    script.access = Math.max(script.access, traits.access);
    const { nesting = 0 } = traits;
    if (nesting > 0) script.nesting = Math.max(script.nesting, 0) + 1;
    else script.nesting = Math.max(script.nesting + nesting, script.nesting > 0 ? 0 : -Infinity);
    const usesTimeout = traits.usesTimeout === true || (mayQueryTimeout && queriesTimeout(sql.slice(start, tokens.at)));
    let part = script.parts.at(-1);
    const from = part?.end ?? 0;
    if (part?.usesTimeout !== usesTimeout)
      script.parts.push((part = { start: from, end: from, usesTimeout, guards: [] }));
    part.end = tokens.at;
    if (traits.nativeGuard) {
      script.guards.push([...traits.nativeGuard, from, tokens.at]);
      part.guards.push([...traits.nativeGuard, from - part.start, tokens.at - part.start]);
    }
    if (first === 'pragma') script.mayWrite ||= traits.access === CONTROL;
    else if (first === 'with')
      script.mayWrite ||= /\b(insert|update|delete|replace\s+into)\b/i.test(sql.slice(start, tokens.at));
    else script.mayWrite ||= !['select', 'values', 'explain'].includes(first);
  }
  if (script.parts.length === 0) script.parts.push({ start: 0, end: sql.length, usesTimeout: false, guards: [] });
  return script;
}

/** Whether a script can be run without a look at its statements, for want of any word that would matter. */
export function isPlainScript(sql: string): boolean {
  return !/pragma|attach|detach|vacuum/i.test(sql);
}
