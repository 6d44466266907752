// Generated from native/bridge/layout.h by scripts/generate.mjs. Do not edit.

// The header. Each field is an index into the memory as 32-bit words.

export const QUEUED = 0; // Bytes of commands that wait in the queue
export const TARGET = 1; // The statement of a hot call, which so needs no argument decoded
export const INPUT = 2; // A hot call's one other argument
export const RC = 3; // The result code of a call whose return value is taken
export const THROWN = 4; // Non-zero when a callback has thrown during the last call
export const ROW_OWNER = 5; // The statement whose current row is in the cells, or 0
export const COLUMNS = 6; // Cells in each row
export const ROWS = 7; // Rows in the cells, or rows that executeMany has run
export const TEXTS = 8; // Which of NARROW_TEXTS and WIDE_TEXTS the cells refer to
export const SHAPE = 9; // Changes when a statement's column names do
export const CALLEE = 10; // The callback to run
export const FRAME = 11; // The slot of that callback's frame
export const CHANGES = 12; // 64 bits: the rows that a statement changed
export const ROWID = 14; // 64 bits: the last inserted rowid
export const CREATED = 16; // The slot of a new statement, or 0
export const TAIL = 17; // Where the rest of its SQL starts, in UTF-16 units
export const PARAMETERS = 18;
export const READONLY = 19;
export const IN_TRANSACTION = 20; // Whether a script's last statement began inside a transaction
export const NO_CELL = 28; // A cell that is never written, so that every read of it goes to the engine

// The regions, in bytes.

export const QUEUE_START = 128;
export const QUEUE_BYTES = 65536;
export const BLOBS_START = 65664;
export const BLOBS_BYTES = 16384;
export const CELLS_START = 82048;
export const ENTRY_BYTES = 16; // The size of a cell, and of a command without its bytes
export const MAX_CELLS = 32768; // No build of SQLite has more than 32,767 columns
export const FIRST_CELL = 20512; // In words, as is the next
export const CELL_WORDS = 4;
export const TOTAL_BYTES = 606336;

// A command is the words [kind | index << INDEX_SHIFT, slot] and 8 bytes of value. For text and blobs the value is a
// length, and the bytes follow, padded to whole entries. It binds to a statement, or sets the result of a frame.

export const INDEX_SHIFT = 8;
export const MAX_QUEUED_INDEX = 8388607;
export const PUT_NULL = 1;
export const PUT_INTEGER = 2;
export const PUT_DOUBLE = 3;
export const PUT_TEXT = 4;
export const PUT_BLOB = 5;
export const RESET = 6;

// A cell is the words [kind, unused] and 8 bytes of value: an integer, a double, or [start, end] in the rows' string
// or in the blob region. The low three bits of its kind are SQLite's type code.

export const TYPE_MASK = 7;
export const CELL_INTEGER = 1;
export const CELL_DOUBLE = 2;
export const CELL_TEXT = 3;
export const CELL_BLOB = 4;
export const CELL_NULL = 5;
export const CELL_WIDE_TEXT = 11;
export const CELL_UNREAD_TEXT = 19; // Left in the engine until someone asks
export const CELL_UNREAD_BLOB = 20;
export const NARROW_TEXTS = 1; // The string of texts that fit Latin-1
export const WIDE_TEXTS = 2; // The string of all other texts

// How far a fetch goes.

export const FETCH_NEXT = 0; // One row, and the statement stays on it
export const FETCH_FIRST = 1; // One row, then a reset
export const FETCH_ONLY = 2; // One row, then on to the end
export const FETCH_BATCH = 3; // As many rows as fit

// How a job can be stopped, as bits.

export const WATCH_EXIT = 1; // By an interrupt, when its thread ends
export const WATCH_SIGNAL = 2; // By an abort, for which a progress handler looks
export const WATCH_LOCKS = 4; // By either in a lock wait, for which it takes the busy timeout over

// The statements that native/guards/sql_guard.h guards.

export const GUARD_REKEY = 1;
export const GUARD_CODEC = 2; // Any other that makes SQLCipher resize its pages
export const GUARD_PAGE_SIZE = 3;
export const GUARD_HEAP_LIMIT = 4;
export const GUARD_TEMP_STORE = 5;
export const GUARD_ENCODING = 6;
export const GUARD_KEY = 7;
export const GUARD_MIGRATE = 8;
export const GUARD_ATTACH = 9;
export const GUARD_DETACH = 10;

// A value is named by the number slot * VALUES_PER_SLOT + index.

export const VALUES_PER_SLOT = 262144;

// The kinds of handle.

export const KIND_ENGINE = 1;
export const KIND_CONNECTION = 2;
export const KIND_STATEMENT = 3;
export const KIND_FRAME = 4;
export const KIND_VALUE = 5;
export const KIND_BLOB = 6;
export const KIND_BACKUP = 7;
export const KIND_SNAPSHOT = 8;
export const KIND_SESSION = 9;
export const KIND_ITERATOR = 10;
export const KIND_CHANGEGROUP = 11;
export const KIND_REBASER = 12;
export const KIND_FILE = 13;

// The callbacks of which a connection, or for the log and the VFSes an engine, has one each. All others are numbered
// from FIRST_FREE_CALLEE.

export const HOOK_COMMIT = 1;
export const HOOK_ROLLBACK = 2;
export const HOOK_UPDATE = 3;
export const HOOK_PREUPDATE = 4;
export const HOOK_WAL = 5;
export const HOOK_AUTHORIZER = 6;
export const HOOK_TRACE = 7;
export const HOOK_PROGRESS = 8;
export const HOOK_BUSY = 9;
export const HOOK_AUTOVACUUM = 10;
export const HOOK_COLLATION_NEEDED = 11;
export const HOOK_LOG = 12;
export const HOOK_VFS = 13;
export const FIRST_FREE_CALLEE = 14;

// The methods of an aggregate or window function.

export const FUNCTION_STEP = 0;
export const FUNCTION_FINAL = 1;
export const FUNCTION_VALUE = 2;
export const FUNCTION_INVERSE = 3;
export const FUNCTION_NEW_GROUP = 4;

// The forms of function.

export const FORM_SCALAR = 0;
export const FORM_AGGREGATE = 1;
export const FORM_WINDOW = 2;

// A virtual table's methods.

export const VTAB_CREATE = 0;
export const VTAB_CONNECT = 1;
export const VTAB_BEST_INDEX = 2;
export const VTAB_DISCONNECT = 3;
export const VTAB_DESTROY = 4;
export const VTAB_OPEN = 5;
export const VTAB_CLOSE = 6;
export const VTAB_FILTER = 7;
export const VTAB_NEXT = 8;
export const VTAB_EOF = 9;
export const VTAB_COLUMN = 10;
export const VTAB_ROWID = 11;
export const VTAB_UPDATE = 12;
export const VTAB_BEGIN = 13;
export const VTAB_SYNC = 14;
export const VTAB_COMMIT = 15;
export const VTAB_ROLLBACK = 16;
export const VTAB_RENAME = 17;
export const VTAB_SAVEPOINT = 18;
export const VTAB_RELEASE = 19;
export const VTAB_ROLLBACK_TO = 20;
export const VTAB_INTEGRITY = 21;

// The methods of a VFS, and of its files.

export const VFS_OPEN = 0;
export const VFS_DELETE = 1;
export const VFS_ACCESS = 2;
export const VFS_FULL_PATHNAME = 3;
export const VFS_CURRENT_TIME = 4;
export const VFS_CLOSE = 5;
export const VFS_READ = 6;
export const VFS_WRITE = 7;
export const VFS_TRUNCATE = 8;
export const VFS_SYNC = 9;
export const VFS_FILE_SIZE = 10;
export const VFS_LOCK = 11;
export const VFS_UNLOCK = 12;
export const VFS_CHECK_RESERVED_LOCK = 13;
export const VFS_FILE_CONTROL = 14;

// The errors that native code asks TypeScript to throw, so that they belong to the caller's vm context. A positive kind
// is the code of a SqliteError.

export const FAIL_MISUSE = 21;
export const FAIL_NOMEM = 7;
export const FAIL_RANGE = -1;
export const FAIL_UNSUPPORTED = -2;
export const FAIL_TO_START = -3;
export const FAIL_WARNING = -4; // Not thrown
