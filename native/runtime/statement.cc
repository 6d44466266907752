#include "runtime/statement.h"

namespace raw {

int Statement::Close() {
  executing = true;
  int rc = api.sqlite3_finalize(stmt());
  return rc == SQLITE_OK ? owed_code_ : rc;
}

void Statement::AfterFailure(int rc) {
  Str sql = api.sqlite3_sql(stmt());
  connection.LocateError(sql, sql);
  // The last reader to end commits what a failed call has left. If that is busy, SQLite has closed the reader's
  // cursors, but another step would go on from its last row.
  if ((rc & 0xff) == SQLITE_BUSY && is_on_row_ && api.sqlite3_stmt_busy(stmt()) && api.sqlite3_stmt_readonly(stmt())) {
    next_code = SQLITE_DONE;
  }
  // Two failures leave a state that only a reset ends. An interrupted EXPLAIN stays running, as no other statement
  // does. And when compiling again runs out of memory, older engines stay marked so, which crashes their next parse.
  bool is_marked = rc == SQLITE_NOMEM && (!api.sqlite3_expired || api.sqlite3_expired(stmt()));
  if (is_marked || (rc == SQLITE_INTERRUPT && api.sqlite3_stmt_busy(stmt()))) {
    owed_code_ = api.sqlite3_reset(stmt());
  }
}

int Statement::Shape() {
  // Older engines do not count their re-prepares, so their names are compared every time.
  if (api.Has(since::COUNTS_REPREPARES)) {
    int prepares = api.sqlite3_stmt_status(stmt(), SQLITE_STMTSTATUS_REPREPARE, 0);
    if (std::exchange(prepares_, prepares) == prepares) return shape_;
  }
  size_t count = api.sqlite3_column_count(stmt());
  bool changed = count != names_.size();
  names_.resize(count);
  for (size_t i = 0; i < count; i++) {
    Str name = api.sqlite3_column_name(stmt(), static_cast<int>(i));
    if (name && names_[i] == name) continue;
    names_[i] = name ? name : "";
    changed = true;
  }
  return shape_ += changed;
}

}  // namespace raw
