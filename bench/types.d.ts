/** A cell or a parameter. */
export type Value = number | bigint | string | Uint8Array | null;

/** A column of a workload's rows, for the loops that choose their bind and column calls by type. */
export interface Column {
  name: string;
  type: 'int' | 'int64' | 'double' | 'text' | 'blob';
  nullable: boolean;
}

/** What one operation of each kind does, and the input that it takes. Results go to `consume`. */
export interface Operations {
  /** Reads one row as an object. */
  get(key: number): void;
  /** Reads all rows as objects. */
  all(key: number): void;
  /** Reads all rows as arrays. */
  arrays(key: number): void;
  /** Reads objects one at a time. */
  iterate(key: number): void;
  /** Reads all rows as objects, then gives them to `JSON.stringify`. */
  json(key: number): void;
  /** Like `get`, with the SQL function `twice(x)` defined. */
  function(key: number): void;
  /** Inserts the rows one by one, in one transaction. */
  insert(rows: Value[][]): void;
  /** Like `insert`, binding by name. */
  named(rows: Record<string, Value>[]): void;
  /** Like `insert`, with one call for all rows where the API has one. */
  many(rows: Value[][]): void;
  /** Inserts one row in a transaction of its own. */
  commit(row: Value[]): void;
  /** Prepares the statement and releases it. */
  prepare(): void;
  /** Runs a script. */
  script(sql: string): void;
  /** Prepares `count` statements, reads a row from each, and only then finalizes them. */
  live(count: number): void;
  getAsync(key: number): Promise<void>;
  iterateAsync(key: number): Promise<void>;
  /** Like `getAsync`, but each call is given the SQL. */
  sqlGetAsync(key: number): Promise<void>;
  /** Like `all`, and each call is given the SQL. */
  sqlAllAsync(key: number): Promise<void>;
  /** Inserts one row, and each call is given the SQL. */
  sqlRunAsync(row: Value[]): Promise<void>;
  /** Serves one request through the ORM: see drivers/orms.mjs. */
  drizzle(key: number): void;
  kysely(key: number): Promise<void>;
}

export type Kind = keyof Operations;

/** Plain data, so that JavaScript and C run the same thing. */
export interface Workload {
  name: string;
  title: string;
  kind: Kind;
  /** By default, the time of an operation in the contender's long-lived process. The others start a new one. */
  measure?: 'startup' | 'memory' | 'delay';
  /** Settings of each connection, beyond the usual. */
  pragmas?: string;
  /** SQL that creates the tables. */
  schema: string;
  sql: string;
  /** The columns that `sql` reads or inserts. */
  columns: Column[];
  /** A query whose rows are the inputs of the operations, taken in turn. */
  inputs: string;
  /** What a figure is per, and how many of those one operation has. */
  per: [count: number, noun: string];
  /** By default, the database is in memory. */
  storage?: 'file' | 'encrypted' | 'chinook';
  /** The workload of a tenth the size, which shares this one's rounds. */
  tenth?: string;
  /** Any other workload that shares this one's rounds, because a target compares the two. */
  beside?: string;
  /** Whether two connections share the operations, each on a thread of its own. */
  paired?: boolean;
  /** The contenders that run it, if not all that can. */
  only?: string[];
  /** How many async operations are under way at a time, if not one. */
  inFlight?: number;
  /** How many times the usual warm-up it takes, where there is much JavaScript to optimise. */
  warmUps?: number;
  /** Fewer rounds than usual, for a slow measure. */
  maxRounds?: number;
}

/** A workload as one contender gets it. `pragmas` has the key and all settings, and `setup` those and the schema. */
export interface Job extends Workload {
  path: string;
  pragmas: string;
  setup: string;
}

/** Its methods give promises where the API has no blocking calls. */
export interface Connection {
  exec(sql: string): void | Promise<void>;
  /** Reads inputs and written rows. Never timed. */
  rows(sql: string, bigints: boolean): Value[][] | Promise<Value[][]>;
  close(): void | Promise<void>;
  /** For each kind that the API can do, prepares a workload and returns its operation. */
  operations: { [K in Kind]?: (workload: Workload) => Operations[K] };
}

export interface Driver {
  open(path: string): Connection;
  /** What the keys of named values start with, where the API binds those faster than bare names. */
  keyPrefix?: string;
  encrypts: boolean;
}

/** One of our packages by name, or any library. */
export interface ProviderChoice {
  name: string;
  library?: string;
}

export interface Contender {
  /** `name`, and `@provider` for all providers but the first. */
  id: string;
  name: string;
  api:
    | 'raw'
    | 'helpers'
    | 'c'
    | 'adapter'
    | 'node:sqlite-adapter'
    | 'sqlite3-adapter'
    | 'better-sqlite3'
    | 'node:sqlite'
    | 'sqlite3'
    | 'bun:sqlite'
    | 'multiple-ciphers';
  runtime: 'node' | 'bun' | 'c';
  provider?: ProviderChoice;
}

/** A contender's first message. */
export interface Greeting {
  /** The runtime and its version. */
  host: string;
  sqlite: string;
  encrypts: boolean;
  kinds: Kind[];
}

/** Hashes of results. C builds no objects, so it has no `shape`. */
export interface Digest {
  values: number;
  shape?: number;
}

export type Request =
  | { command: 'open'; slot: number; job: Job }
  | { command: 'run' | 'check'; slot: number; count: number }
  | { command: 'delay'; slot: number; milliseconds: number }
  | { command: 'memory' | 'close'; slot: number }
  | { command: 'vary' };

/** The reply to a request that measures or checks. */
export interface Sample {
  value: number;
  digest?: Digest;
}

/** One contender's figures for one workload. */
export interface Result {
  workload: string;
  contender: string;
  unit: string;
  median: number;
  /** Half the interquartile range, as a share of the median. */
  spread: number;
  samples: number[];
}

export interface Verdict {
  target: string;
  workload: string;
  /** What was compared with what. */
  compared: string;
  value: number;
  relation: '>=' | '<=';
  bound: number;
  met: boolean;
}

/** All that a run found. `--json` writes this. */
export interface Report {
  machine: string;
  command: string;
  /** Whether ours are a release's or the checkout's, and why. */
  binaries: string;
  quick: boolean;
  /** `loaded` has the paths of a process's addons and engines. */
  contenders: (Contender & Greeting & { loaded: string[] })[];
  workloads: Pick<Workload, 'name' | 'title'>[];
  results: Result[];
  verdicts: Verdict[];
  skipped: string[];
  failures: string[];
}
