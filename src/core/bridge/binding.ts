// The types of the addon's functions. Each is described where native/ defines it.

/** The number by which native code knows a handle. */
type Slot = number;
/** A value's owner and index in one number: see VALUES_PER_SLOT. */
type ValueName = number;
type Text = string | null;
type Int64 = bigint | number;
type Rc = number;
type Created = [rc: Rc, slot: Slot];
type Changes = [rc: Rc, bytes: ArrayBuffer | null];
type Loan = [rc: Rc, index: number];

/** The texts of the rows that a call has left in shared memory, if they have any. */
export type Texts = string | null | undefined;

/** What native code is told about a pragma that it guards. `kind` is one of PRAGMA_*. */
export type PragmaGuard = readonly [kind: number, schema: string, name: string];
/** The same in a script, with the end of the statement before it, and its own. */
export type PragmaGuardAt = readonly [...PragmaGuard, from: number, to: number];

/** The arguments that the async form of an operation takes before its own. */
export type JobArguments = [done: (result: unknown, failed: boolean) => void, db: Slot, other: Slot, watch: number];

/** Each of these also has an async form. */
interface Operations {
  open(engine: Slot, filename: string, flags: number, vfs: Text): [rc: Rc, db: Slot, holder: Text];
  close(db: Slot, isV2: boolean): Rc;
  exec(db: Slot, sql: string, callee: number, guards: readonly PragmaGuardAt[]): Rc;
  prepare(db: Slot, sql: string, flags: number, guard: PragmaGuard | undefined): Rc;
  step(): Texts;
  fetch(): Texts;
  execute(): void;
  executeMany(): void;
  backupStep(backup: Slot, pages: number): Rc;
}

export type OperationName = keyof Operations;

type AsyncOperations = {
  [Name in OperationName as `${Name}Async`]: (...args: [...JobArguments, ...Parameters<Operations[Name]>]) => number;
};

interface Wrapped {
  readonly memory: ArrayBuffer;

  load(library: string, name: string): [engine: Slot, library: number, path: string, readsUriKeys: boolean] | string;
  has(engine: Slot, name: string): boolean;
  choose(json: Text): Text;
  shutdown(engine: Slot): Rc | null;
  enableSharedCache(engine: Slot, enable: number): Rc;
  sharesCache(engine: Slot): boolean;
  hardHeapLimit(engine: Slot, limit: Int64): bigint;
  countsMemory(engine: Slot): boolean;
  keywordName(engine: Slot, index: number): [Rc, Text];
  randomness(engine: Slot, into: Uint8Array): void;
  config(engine: Slot, op: number, first: Int64, second: Int64): [Rc, number];
  setLog(engine: Slot, on: boolean): Rc;
  takeLog(engine: Slot): [codes: number[], messages: string[], dropped: number];
  log(engine: Slot, code: number, message: string): void;

  watch(slot: Slot, kind: number, state: object): void;
  release(slot: Slot, kind: number): Rc;
  liveHandles(): number;
  abortJob(job: number): void;
  stopJobs(): void;

  closeIfAbandoned(db: Slot): void;
  countChildren(db: Slot, kind: number): number;
  connectTable(db: number, schema: string | null, table: string): number;
  isQuiet(db: Slot): boolean;
  rollBack(db: Slot): void;
  errorOf(db: Slot): [code: number, message: string, offset: number];
  key(db: Slot, schema: Text, key: Uint8Array, isRekey: boolean, caller: string): Rc;
  dbConfig(db: Slot, op: number, first: number | string, second: number): [Rc, number];
  fileControl(db: Slot, schema: Text, op: number, value: Int64): [Rc, Int64 | Text];

  flush(): void;
  reset(): void;
  currentRow(): Texts;
  wideTexts(): string;
  isExecuting(stmt: Slot): boolean;
  nextStatement(db: Slot, stmt: Slot): object | null;
  statementStatus(stmt: Slot, op: number, reset: number): number;
  explain(stmt: Slot, mode: number): Rc;
  clearBindings(stmt: Slot): Rc;
  bindText(stmt: Slot, index: number, text: string): Rc;
  bindBlob(stmt: Slot, index: number, bytes: Uint8Array): Rc;
  columnText(stmt: Slot, index: number): Text;
  columnBlob(stmt: Slot, index: number): ArrayBuffer | null;

  attach(owner: Slot, dispatcher: (...args: never[]) => unknown): void;
  takeThrown(): { thrown: unknown } | null;
  takeForgotten(owner: Slot): number[];
  setHook(db: Slot, hook: number, on: boolean, argument: number): number;
  preupdateValue(frame: Slot, isNew: boolean, column: number): Loan;
  createFunction(db: Slot, name: string, count: number, flags: number, form: number, callee: number): Rc;
  createCollation(db: Slot, name: string, callee: number): Rc;
  valueText(value: ValueName): Text;
  valueBlob(value: ValueName): ArrayBuffer | null;
  valueDup(value: ValueName): Slot;
  resultText(frame: Slot, text: string): void;
  resultBlob(frame: Slot, bytes: Uint8Array): void;
  setAuxdata(frame: Slot, argument: number, callee: number): void;
  getAuxdata(frame: Slot, argument: number): number;

  createModule(db: Slot, name: string, callee: number, methods: number, isEponymous: boolean): Rc;
  expireStatements(db: Slot): boolean;
  dropModules(db: Slot, keep: string[]): Rc;
  setPlan(frame: Slot, usage: number[], ...plan: [number, Text, number, number, Int64, number]): void;
  vtabConfig(db: Slot, op: number, value: number): Rc;
  vtabIn(frame: Slot, list: ValueName, isFirst: boolean): Loan;
  vtabRhsValue(frame: Slot, constraint: number): Loan;

  blobOpen(db: Slot, schema: string, table: string, column: string, rowid: Int64, flags: number): Created;
  blobReopen(blob: Slot, rowid: Int64): Rc;
  blobRead(blob: Slot, into: Uint8Array, offset: number): Rc;
  blobWrite(blob: Slot, bytes: Uint8Array, offset: number): Rc;
  backupInit(destination: Slot, destinationSchema: string, source: Slot, sourceSchema: string): Slot;
  backupsOf<State>(db: Slot): [isSource: boolean, other: State | null][];
  isBackupTarget(db: Slot): boolean;
  serialize(db: Slot, schema: Text, flags: number): ArrayBuffer | null;
  deserialize(db: Slot, schema: Text, bytes: Uint8Array, flags: number): Rc;
  snapshotGet(db: Slot, schema: string): Created;

  sessionCreate(db: Slot, schema: string): Created;
  sessionConfig(session: Slot, op: number, value: number): [Rc, number];
  sessionFilter(session: Slot, callee: number): void;
  sessionChanges(session: Slot, isPatchset: boolean): Changes;
  changegroupNew(engine: Slot): Created;
  changegroupSchema(group: Slot, db: Slot, schema: string): Rc;
  changegroupAdd(group: Slot, bytes: Uint8Array): Rc;
  changegroupOutput(group: Slot): Changes;
  rebaserCreate(engine: Slot): Created;
  rebaserConfigure(rebaser: Slot, bytes: Uint8Array): Rc;
  rebaserRebase(rebaser: Slot, bytes: Uint8Array): Changes;
  changesetStart(engine: Slot, bytes: Uint8Array, flags: number): Created;
  changesetNext(iterator: Slot): Rc;
  changesetPk(iterator: Slot): Changes;
  changesetOld(iterator: Slot, column: number): Loan;
  changesetNew(iterator: Slot, column: number): Loan;
  changesetConflict(iterator: Slot, column: number): Loan;
  changesetInvert(engine: Slot, bytes: Uint8Array): Changes;
  changesetConcat(engine: Slot, a: Uint8Array, b: Uint8Array): Changes;
  changesetApply(
    db: Slot,
    bytes: Uint8Array,
    filter: number,
    conflict: number,
    version: number,
    flags: number,
  ): Changes;
}

/** RAW_FORWARDED_SYMBOLS: the C functions as they are, with a slot first. The caller names the result's type. */
type Forwarded = Record<`sqlite3${string}`, <Result = number>(slot: Slot, ...args: (Int64 | Text)[]) => Result>;

export type Binding = Operations & AsyncOperations & Wrapped & Forwarded;
