// The constants that Node exports: those of changesets, and those of the authorizer.
import * as raw from 'sqlite-raw';

const CHANGESET = ['OMIT', 'REPLACE', 'ABORT', 'DATA', 'NOTFOUND', 'CONFLICT', 'CONSTRAINT', 'FOREIGN_KEY'] as const;
const OBJECTS = ['INDEX', 'TABLE', 'TEMP_INDEX', 'TEMP_TABLE', 'TEMP_TRIGGER', 'TEMP_VIEW', 'TRIGGER', 'VIEW'] as const;

const NAMES = [
  ...CHANGESET.map((name) => `CHANGESET_${name}` as const),
  ...(['OK', 'DENY', 'IGNORE'] as const),
  ...OBJECTS.map((name) => `CREATE_${name}` as const),
  'DELETE',
  ...OBJECTS.map((name) => `DROP_${name}` as const),
  ...(['INSERT', 'PRAGMA', 'READ', 'SELECT', 'TRANSACTION', 'UPDATE', 'ATTACH', 'DETACH', 'ALTER_TABLE'] as const),
  ...(['REINDEX', 'ANALYZE', 'CREATE_VTABLE', 'DROP_VTABLE', 'FUNCTION', 'SAVEPOINT', 'COPY', 'RECURSIVE'] as const),
] as const;

export const constants = Object.create(
  Object.create(null),
  Object.fromEntries(NAMES.map((name) => [`SQLITE_${name}`, { value: raw[`SQLITE_${name}`], enumerable: true }])),
) as Readonly<Record<`SQLITE_${(typeof NAMES)[number]}`, number>>;
