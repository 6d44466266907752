#pragma once

#include <string>
#include <vector>

#include "connection.h"

namespace raw {

struct Statement : Resource {
  static constexpr int kKind = layout::KIND_STATEMENT;
  Statement(Connection& connection, sqlite3_stmt* stmt)
      : Resource(kKind, connection.api, stmt), connection(connection) {}

  sqlite3_stmt* stmt() const { return static_cast<sqlite3_stmt*>(pointer); }
  int Close() override;
  sqlite3_value* ValueAt(int column) override { return api.sqlite3_column_value(stmt(), column); }

  int Step(Outcome& outcome) {
    if (lost_bind != SQLITE_OK) return std::exchange(lost_bind, SQLITE_OK);
    ScopedValue mark(executing, true);
    ScopedValue run(outcome.running, stmt());
    int rc = api.sqlite3_step(stmt());
    if (rc != SQLITE_ROW && rc != SQLITE_DONE) LocateError();
    if (clear_pending_ && rc != SQLITE_ROW) ClearBindings();
    return rc;
  }

  int Reset() {
    ScopedValue mark(executing, true);
    int rc = api.sqlite3_reset(stmt());
    if (clear_pending_) ClearBindings();
    return rc;
  }

  // A running statement points into its bound texts and blobs, which SQLite would free. So that waits for its end.
  int ClearBindings() {
    clear_pending_ = api.sqlite3_stmt_busy(stmt());
    return clear_pending_ ? SQLITE_OK : api.sqlite3_clear_bindings(stmt());
  }

  // A number that changes whenever the column names do, as they can when SQLite prepares the statement again.
  int Shape();
  void ForgetShape() { prepares_ = -1; }

  Connection& connection;
  // SQLite is working on it, further up the stack.
  bool executing = false;
  // The code of a queued bind that failed, which can only be for want of memory. The next step reports it.
  int lost_bind = SQLITE_OK;

 private:
  void LocateError();

  bool clear_pending_ = false;
  int shape_ = 0;
  int prepares_ = -1;
  std::vector<std::string> names_;
};

}  // namespace raw
