// How engines differ by version, where no function's presence tells. Each number is the oldest SQLite of which the name
// is known to be true, and each comment ends with the test that depends on it. scripts/generate.mjs copies this file to
// TypeScript, and no other code compares versions.
#pragma once

namespace raw::since {

// It has sqlite3_value_dup, the newest function that we cannot do without. Older ones are not loaded.
// Test: conformance/quirks, "is not loaded if it is older"
constexpr int IS_SUPPORTED = 3009000;
// sqlite3_index_info has colUsed.
// Test: api/callbacks/vtab-index, "the columns in use"
constexpr int TELLS_USED_COLUMNS = 3010000;
// It has the statement counters REPREPARE, RUN and MEMUSED.
// Test: helpers/rows, "follows a silent re-prepare"
constexpr int COUNTS_REPREPARES = 3020000;
// integrity_check survives a virtual table WITHOUT ROWID.
// Test: guards/misuse, "refuses a virtual table without rowid"
constexpr int CHECKS_ROWIDLESS_VTABS = 3021000;
// With a codec, it reads keys from URIs, for ATTACH too, and knows PRAGMA textkey.
// Test: guards/misuse, "knows that SQLCipher parses a URI"
constexpr int READS_URI_KEYS = 3031000;
// Inside a transaction, it undoes a write that a scalar function fails halfway.
// Test: guards/veto, "leaves none of its rows"
constexpr int UNDOES_FAILED_SCALARS = 3032000;
// It takes a byte-order mark in SQL for a space.
// Test: conformance/quirks, "skips a byte-order mark"
constexpr int SKIPS_BYTE_ORDER_MARK = 3035000;
// It has the statement counters FILTER_MISS and FILTER_HIT.
// Test: conformance/quirks, "reads the counter"
constexpr int COUNTS_FILTERS = 3038000;
// A running statement may finish after it has been expired.
// Test: guards/pragma, "lets a running statement finish"
constexpr int LETS_EXPIRED_FINISH = 3040000;
// sqlite3_value_numeric_type takes the mutex of the value's connection. 3.51.3 does not, and 3.53.0 does.
// Test: guards/misuse, "has no connection"
constexpr int LOCKS_TO_CONVERT = 3052000;
// It first looks whether the value has a connection.
// Test: guards/misuse, "has no connection"
constexpr int CONVERTS_LOOSE_VALUES = 3054001;
// With a codec, it refuses a backup of a plain database into an encrypted one.
// Test: guards/misuse, "backs up into an encrypted database only"
constexpr int REFUSES_PLAIN_BACKUP = 3054001;
// It survives a backup of an empty database into one with larger pages and no file.
// Test: guards/misuse, "refuses to back up an empty database"
constexpr int BACKS_UP_EMPTY = 3054001;
// sqlite3_deserialize leaves a database open when it runs out of memory.
// Test: api/engine/memory, "deserializes under a hard limit"
constexpr int DESERIALIZES_WITHOUT_MEMORY = 3054001;
// sqlite3_deserialize lets go of the eponymous virtual tables, such as json_each.
// Test: api/storage/serialize, "if the next use would crash"
constexpr int DROPS_EPONYMOUS_TABLES = 3054001;
// It also undoes a write that an aggregate or a virtual table's cursor fails halfway.
// Test: guards/veto, "leaves none of its rows"
constexpr int UNDOES_ALL_FAILURES = 3055000;
// It rebases a changeset that has more columns than the rebase data.
// Test: api/session/rebaser, "a table that has other columns"
constexpr int REBASES_ADDED_COLUMNS = 3055000;

}  // namespace raw::since
