// Everything that native code and TypeScript must agree on: the layout of the memory they share, and the numbers that
// stand for commands, cells and callbacks. scripts/generate.mjs copies each constant, with its comment, to
// src/generated/layout.ts. docs/architecture.md tells how they are used.
#pragma once

namespace raw::layout {

// The header. Each field is an index into the memory as 32-bit words.

constexpr int QUEUED = 0;     // Bytes of commands that wait in the queue
constexpr int TARGET = 1;     // The statement of a hot call, which so needs no argument decoded
constexpr int INPUT = 2;      // A hot call's one other argument
constexpr int RC = 3;         // The result code of a call whose return value is taken
constexpr int THROWN = 4;     // Non-zero when a callback has thrown during the last call
constexpr int ROW_OWNER = 5;  // The statement whose current row is in the cells, or 0
constexpr int COLUMNS = 6;    // Cells in each row
constexpr int ROWS = 7;       // Rows in the cells, or rows that executeMany has run
constexpr int TEXTS = 8;      // Which of NARROW_TEXTS and WIDE_TEXTS the cells refer to
constexpr int SHAPE = 9;      // Changes when a statement's column names do
constexpr int CALLEE = 10;    // The callback to run
constexpr int FRAME = 11;     // The slot of that callback's frame
constexpr int CHANGES = 12;   // 64 bits: the rows that a statement changed
constexpr int ROWID = 14;     // 64 bits: the last inserted rowid
constexpr int CREATED = 16;   // The slot of a new statement, or 0
constexpr int TAIL = 17;      // Where the rest of its SQL starts, in UTF-16 units
constexpr int PARAMETERS = 18;
constexpr int READONLY = 19;
constexpr int IN_TRANSACTION = 20;  // Whether a script's last statement began inside a transaction
constexpr int NO_CELL = 28;         // A cell that is never written, so that every read of it goes to the engine

// The regions, in bytes.

constexpr int QUEUE_START = 128;
constexpr int QUEUE_BYTES = 65536;
constexpr int BLOBS_START = QUEUE_START + QUEUE_BYTES;
constexpr int BLOBS_BYTES = 16384;
constexpr int CELLS_START = BLOBS_START + BLOBS_BYTES;
constexpr int ENTRY_BYTES = 16;              // The size of a cell, and of a command without its bytes
constexpr int MAX_CELLS = 32768;             // No build of SQLite has more than 32,767 columns
constexpr int FIRST_CELL = CELLS_START / 4;  // In words, as is the next
constexpr int CELL_WORDS = ENTRY_BYTES / 4;
constexpr int TOTAL_BYTES = CELLS_START + MAX_CELLS * ENTRY_BYTES;

// A command is the words [kind | index << INDEX_SHIFT, slot] and 8 bytes of value. For text and blobs the value is a
// length, and the bytes follow, padded to whole entries. It binds to a statement, or sets the result of a frame.

constexpr int INDEX_SHIFT = 8;
constexpr int MAX_QUEUED_INDEX = 8388607;
constexpr int PUT_NULL = 1;
constexpr int PUT_INTEGER = 2;
constexpr int PUT_DOUBLE = 3;
constexpr int PUT_TEXT = 4;
constexpr int PUT_BLOB = 5;
constexpr int RESET = 6;

// A cell is the words [kind, unused] and 8 bytes of value: an integer, a double, or [start, end] in the rows' string
// or in the blob region. The low three bits of its kind are SQLite's type code.

constexpr int TYPE_MASK = 7;
constexpr int CELL_INTEGER = 1;
constexpr int CELL_DOUBLE = 2;
constexpr int CELL_TEXT = 3;
constexpr int CELL_BLOB = 4;
constexpr int CELL_NULL = 5;
constexpr int CELL_WIDE_TEXT = 11;
constexpr int CELL_UNREAD_TEXT = 19;  // Left in the engine until someone asks
constexpr int CELL_UNREAD_BLOB = 20;
constexpr int NARROW_TEXTS = 1;  // The string of texts that fit Latin-1
constexpr int WIDE_TEXTS = 2;    // The string of all other texts

// How far a fetch goes.

constexpr int FETCH_NEXT = 0;   // One row, and the statement stays on it
constexpr int FETCH_FIRST = 1;  // One row, then a reset
constexpr int FETCH_ONLY = 2;   // One row, then on to the end
constexpr int FETCH_BATCH = 3;  // As many rows as fit

// How a job can be stopped, as bits.

constexpr int WATCH_EXIT = 1;    // By an interrupt, when its thread ends
constexpr int WATCH_SIGNAL = 2;  // By an abort, for which a progress handler looks
constexpr int WATCH_LOCKS = 4;   // By either in a lock wait, for which it takes the busy timeout over

// The statements that native/guards/sql_guard.h guards.

constexpr int GUARD_REKEY = 1;
constexpr int GUARD_CODEC = 2;  // Any other that makes SQLCipher resize its pages
constexpr int GUARD_PAGE_SIZE = 3;
constexpr int GUARD_HEAP_LIMIT = 4;
constexpr int GUARD_TEMP_STORE = 5;
constexpr int GUARD_ENCODING = 6;
constexpr int GUARD_KEY = 7;
constexpr int GUARD_MIGRATE = 8;
constexpr int GUARD_ATTACH = 9;
constexpr int GUARD_DETACH = 10;

// A value is named by the number slot * VALUES_PER_SLOT + index.

constexpr int VALUES_PER_SLOT = 262144;

// The kinds of handle.

constexpr int KIND_ENGINE = 1;
constexpr int KIND_CONNECTION = 2;
constexpr int KIND_STATEMENT = 3;
constexpr int KIND_FRAME = 4;
constexpr int KIND_VALUE = 5;
constexpr int KIND_BLOB = 6;
constexpr int KIND_BACKUP = 7;
constexpr int KIND_SNAPSHOT = 8;
constexpr int KIND_SESSION = 9;
constexpr int KIND_ITERATOR = 10;
constexpr int KIND_CHANGEGROUP = 11;
constexpr int KIND_REBASER = 12;
constexpr int KIND_FILE = 13;

// The callbacks of which a connection, or for the log and the VFSes an engine, has one each. All others are numbered
// from FIRST_FREE_CALLEE.

constexpr int HOOK_COMMIT = 1;
constexpr int HOOK_ROLLBACK = 2;
constexpr int HOOK_UPDATE = 3;
constexpr int HOOK_PREUPDATE = 4;
constexpr int HOOK_WAL = 5;
constexpr int HOOK_AUTHORIZER = 6;
constexpr int HOOK_TRACE = 7;
constexpr int HOOK_PROGRESS = 8;
constexpr int HOOK_BUSY = 9;
constexpr int HOOK_AUTOVACUUM = 10;
constexpr int HOOK_COLLATION_NEEDED = 11;
constexpr int HOOK_LOG = 12;
constexpr int HOOK_VFS = 13;
constexpr int FIRST_FREE_CALLEE = 14;

// The methods of an aggregate or window function.

constexpr int FUNCTION_STEP = 0;
constexpr int FUNCTION_FINAL = 1;
constexpr int FUNCTION_VALUE = 2;
constexpr int FUNCTION_INVERSE = 3;
constexpr int FUNCTION_NEW_GROUP = 4;

// The forms of function.

constexpr int FORM_SCALAR = 0;
constexpr int FORM_AGGREGATE = 1;
constexpr int FORM_WINDOW = 2;

// A virtual table's methods.

constexpr int VTAB_CREATE = 0;
constexpr int VTAB_CONNECT = 1;
constexpr int VTAB_BEST_INDEX = 2;
constexpr int VTAB_DISCONNECT = 3;
constexpr int VTAB_DESTROY = 4;
constexpr int VTAB_OPEN = 5;
constexpr int VTAB_CLOSE = 6;
constexpr int VTAB_FILTER = 7;
constexpr int VTAB_NEXT = 8;
constexpr int VTAB_EOF = 9;
constexpr int VTAB_COLUMN = 10;
constexpr int VTAB_ROWID = 11;
constexpr int VTAB_UPDATE = 12;
constexpr int VTAB_BEGIN = 13;
constexpr int VTAB_SYNC = 14;
constexpr int VTAB_COMMIT = 15;
constexpr int VTAB_ROLLBACK = 16;
constexpr int VTAB_RENAME = 17;
constexpr int VTAB_SAVEPOINT = 18;
constexpr int VTAB_RELEASE = 19;
constexpr int VTAB_ROLLBACK_TO = 20;
constexpr int VTAB_INTEGRITY = 21;

// The methods of a VFS, and of its files.

constexpr int VFS_OPEN = 0;
constexpr int VFS_DELETE = 1;
constexpr int VFS_ACCESS = 2;
constexpr int VFS_FULL_PATHNAME = 3;
constexpr int VFS_CURRENT_TIME = 4;
constexpr int VFS_CLOSE = 5;
constexpr int VFS_READ = 6;
constexpr int VFS_WRITE = 7;
constexpr int VFS_TRUNCATE = 8;
constexpr int VFS_SYNC = 9;
constexpr int VFS_FILE_SIZE = 10;
constexpr int VFS_LOCK = 11;
constexpr int VFS_UNLOCK = 12;
constexpr int VFS_CHECK_RESERVED_LOCK = 13;
constexpr int VFS_FILE_CONTROL = 14;

// The errors that native code asks TypeScript to throw, so that they belong to the caller's vm context. A positive kind
// is the code of a SqliteError.

constexpr int FAIL_MISUSE = 21;
constexpr int FAIL_NOMEM = 7;
constexpr int FAIL_RANGE = -1;
constexpr int FAIL_UNSUPPORTED = -2;
constexpr int FAIL_TO_START = -3;
constexpr int FAIL_WARNING = -4;  // Not thrown

}  // namespace raw::layout
