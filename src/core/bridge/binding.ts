// The types of the addon's functions. Each is described where native/ defines it.
import type {
  ConnectionSlot,
  EngineSlot,
  Forwarded,
  OtherSlot,
  Slot,
  StatementSlot,
  ValueName,
} from '../../generated/forwarded.js';

type Text = string | null;
type Int64 = bigint | number;
type Rc = number;
type Created = [rc: Rc, slot: number];
type Changes = [rc: Rc, bytes: ArrayBuffer | null];
type Loan = [rc: Rc, index: number];

/** The texts of the rows that a call has left in shared memory, if they have any. */
export type Texts = string | null | undefined;

/**
 * What native code is told about a statement that it guards. `kind` is one of GUARD_*. An ATTACH has, in place of a
 * schema, the file to open if that is not the one that its URI names, and is named `computed` or `inherited` if its
 * key is. A VACUUM INTO counts as one.
 */
export type SqlGuard = readonly [kind: number, schema: string, name: string, key: Uint8Array | null];
/** The same in a script, with the end of the statement before it, and its own. */
export type SqlGuardAt = readonly [...SqlGuard, from: number, to: number];

/** The arguments that the async form of an operation takes before its own. */
export type JobArguments = [
  done: (result: unknown, failed: boolean) => void,
  db: ConnectionSlot,
  other: ConnectionSlot,
  watch: number,
];

/** Each of these also has an async form. */
interface Operations {
  open(
    engine: EngineSlot,
    filename: string,
    flags: number,
    vfs: Text,
    hasOwnVfs: boolean,
  ): [rc: Rc, db: ConnectionSlot, holder: Text];
  close(db: ConnectionSlot, isV2: boolean): Rc;
  exec(db: ConnectionSlot, sql: string, callee: number, guards: readonly SqlGuardAt[]): Rc;
  prepare(db: ConnectionSlot, sql: string, flags: number, guard: SqlGuard | undefined): Rc;
  step(): Texts;
  fetch(): Texts;
  execute(): void;
  executeMany(): void;
  backupStep(backup: OtherSlot, pages: number): Rc;
}

export type OperationName = keyof Operations;

type AsyncOperations = {
  [Name in OperationName as `${Name}Async`]: (...args: [...JobArguments, ...Parameters<Operations[Name]>]) => number;
};

interface Wrapped {
  readonly memory: ArrayBuffer;

  load(
    library: string,
    name: string,
  ): [engine: EngineSlot, library: number, path: string, readsUriKeys: boolean] | string;
  has(engine: EngineSlot, name: string): boolean;
  choose(json: Text): Text;
  shutdown(engine: EngineSlot): Rc | null;
  seriesAsync(...job: [...JobArguments, calls: Uint8Array, report: (texts: Texts) => void]): number;
  resetAutoExtensions(engine: EngineSlot): void;
  enableSharedCache(engine: EngineSlot, enable: number): Rc;
  sharesCache(engine: EngineSlot): boolean;
  hardHeapLimit(engine: EngineSlot, limit: Int64): bigint;
  countsMemory(engine: EngineSlot): boolean;
  keywordName(engine: EngineSlot, index: number): [Rc, Text];
  randomness(engine: EngineSlot, into: Uint8Array): void;
  config(engine: EngineSlot, op: number, first: Int64, second: Int64): [Rc, number];
  setLog(engine: EngineSlot, on: boolean): Rc;
  takeLog(engine: EngineSlot): [codes: number[], messages: string[], dropped: number];
  log(engine: EngineSlot, code: number, message: string): void;

  findVfs(engine: EngineSlot, name: Text): Text;
  registerVfs(engine: EngineSlot, name: string, hasClock: boolean): Rc;
  unregisterVfs(engine: EngineSlot, name: string): Rc;
  systemOpen(
    engine: EngineSlot,
    vfs: string,
    path: Text,
    flags: number,
    parameters: string,
  ): [rc: Rc, file: OtherSlot, flags: number, holder: Text, sectorSize: number, characteristics: number];
  systemDelete(engine: EngineSlot, vfs: string, path: string, syncDir: number): Rc;
  systemAccess(engine: EngineSlot, vfs: string, path: string, flags: number): [Rc, number];
  systemFullPathname(engine: EngineSlot, vfs: string, path: string): [Rc, string];
  systemFile(file: OtherSlot, method: number, a?: Uint8Array | Int64, b?: Int64): Rc | [Rc, Int64];

  watch(slot: Slot, kind: number, state: object): void;
  release(slot: Slot, kind: number): Rc;
  liveHandles(): number;
  abortJob(job: number): void;
  stopJobs(exitCode: number): void;

  closeIfAbandoned(db: ConnectionSlot): void;
  countChildren(db: ConnectionSlot, kind: number): number;
  connectTable(db: ConnectionSlot, schema: string | null, table: string): number;
  isQuiet(db: ConnectionSlot): boolean;
  rollBack(db: ConnectionSlot): void;
  errorOf(db: ConnectionSlot): [code: number, message: string, offset: number];
  key(db: ConnectionSlot, schema: Text, key: Uint8Array, isRekey: boolean, caller: string): Rc;
  inspectFile(db: ConnectionSlot): [hasKey: boolean, isPlain: boolean, isText: boolean];
  dbConfig(db: ConnectionSlot, op: number, first: number | string, second: number): [Rc, number];
  fileControl(db: ConnectionSlot, schema: Text, op: number, value: Int64): [Rc, Int64 | Text];

  flush(): void;
  reset(): void;
  currentRow(): Texts;
  wideTexts(): string;
  setGuard(stmt: StatementSlot, guard: SqlGuard): void;
  isExecuting(stmt: StatementSlot): boolean;
  nextStatement(db: ConnectionSlot, stmt: StatementSlot): object | null;
  statementStatus(stmt: StatementSlot, op: number, reset: number): number;
  explain(stmt: StatementSlot, mode: number): Rc;
  clearBindings(stmt: StatementSlot): Rc;
  bindText(stmt: StatementSlot, index: number, text: string): Rc;
  bindBlob(stmt: StatementSlot, index: number, bytes: Uint8Array): Rc;
  bindArray(stmt: StatementSlot, index: number, type: number, items: Uint8Array, sizes: number[]): Rc;
  columnText(stmt: StatementSlot, index: number): Text;
  columnBlob(stmt: StatementSlot, index: number): ArrayBuffer | null;

  attach(owner: Slot, dispatcher: (...args: never[]) => unknown): void;
  takeThrown(): { thrown: unknown } | null;
  takeForgotten(owner: Slot): number[];
  setHook(db: ConnectionSlot, hook: number, on: boolean, argument: number): number;
  preupdateValue(frame: OtherSlot, isNew: boolean, column: number): Loan;
  createFunction(db: ConnectionSlot, name: string, count: number, flags: number, form: number, callee: number): Rc;
  createCollation(db: ConnectionSlot, name: string, callee: number): Rc;
  createTokenizer(db: ConnectionSlot, name: string, callee: number): Rc;
  valueText(value: ValueName): Text;
  valueBlob(value: ValueName): ArrayBuffer | null;
  valueDup(value: ValueName): number;
  resultText(frame: OtherSlot, text: string): void;
  resultBlob(frame: OtherSlot, bytes: Uint8Array): void;
  setAuxdata(frame: OtherSlot, argument: number, callee: number): void;
  getAuxdata(frame: OtherSlot, argument: number): number;

  createModule(db: ConnectionSlot, name: string, callee: number, methods: number, isEponymous: boolean): Rc;
  expireStatements(db: ConnectionSlot): boolean;
  dropModules(db: ConnectionSlot, keep: string[]): Rc;
  setPlan(frame: OtherSlot, usage: number[], ...plan: [number, Text, number, number, Int64, number]): void;
  vtabConfig(db: ConnectionSlot, op: number, value: number): Rc;
  vtabIn(frame: OtherSlot, list: ValueName, isFirst: boolean): Loan;
  vtabRhsValue(frame: OtherSlot, constraint: number): Loan;

  blobOpen(db: ConnectionSlot, schema: string, table: string, column: string, rowid: Int64, flags: number): Created;
  blobReopen(blob: OtherSlot, rowid: Int64): Rc;
  blobRead(blob: OtherSlot, into: Uint8Array, offset: number): Rc;
  blobWrite(blob: OtherSlot, bytes: Uint8Array, offset: number): Rc;
  backupInit(
    destination: ConnectionSlot,
    destinationSchema: string,
    source: ConnectionSlot,
    sourceSchema: string,
  ): number;
  backupsOf<State>(db: ConnectionSlot): [isSource: boolean, other: State | null][];
  isBackupTarget(db: ConnectionSlot): boolean;
  serialize(db: ConnectionSlot, schema: Text, flags: number): ArrayBuffer | null;
  deserialize(db: ConnectionSlot, schema: Text, bytes: Uint8Array, flags: number): Rc;
  snapshotGet(db: ConnectionSlot, schema: string): Created;

  sessionCreate(db: ConnectionSlot, schema: string): Created;
  sessionConfig(session: OtherSlot, op: number, value: number): [Rc, number];
  sessionFilter(session: OtherSlot, callee: number): void;
  sessionChanges(session: OtherSlot, isPatchset: boolean): Changes;
  changegroupNew(engine: EngineSlot): Created;
  changegroupSchema(group: OtherSlot, db: ConnectionSlot, schema: string): Rc;
  changegroupAdd(group: OtherSlot, bytes: Uint8Array): Rc;
  changegroupOutput(group: OtherSlot): Changes;
  rebaserCreate(engine: EngineSlot): Created;
  rebaserConfigure(rebaser: OtherSlot, bytes: Uint8Array): Rc;
  rebaserRebase(rebaser: OtherSlot, bytes: Uint8Array): Changes;
  changesetStart(engine: EngineSlot, bytes: Uint8Array, flags: number): Created;
  changesetNext(iterator: OtherSlot): Rc;
  changesetPk(iterator: OtherSlot): Changes;
  changesetOld(iterator: OtherSlot, column: number): Loan;
  changesetNew(iterator: OtherSlot, column: number): Loan;
  changesetConflict(iterator: OtherSlot, column: number): Loan;
  changesetInvert(engine: EngineSlot, bytes: Uint8Array): Changes;
  changesetConcat(engine: EngineSlot, a: Uint8Array, b: Uint8Array): Changes;
  changesetApply(
    db: ConnectionSlot,
    bytes: Uint8Array,
    filter: number,
    conflict: number,
    version: number,
    flags: number,
  ): Changes;
}

export type Binding = Operations & AsyncOperations & Wrapped & Forwarded;
