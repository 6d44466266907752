// Running a statement further than one step.
#pragma once

#include "guards/guarded_step.h"
#include "runtime/row_batch.h"

namespace raw {

inline void AddRow(Statement& statement, RowBatch& batch, RowBatch::Conversion conversion) {
  // The value calls take no lock themselves.
  struct Lock {
    const Api& api;
    sqlite3_mutex* mutex;
    ~Lock() {
      if (mutex) api.sqlite3_mutex_leave(mutex);
    }
  } lock{statement.api, statement.connection.mutex};
  if (lock.mutex) statement.api.sqlite3_mutex_enter(lock.mutex);
  batch.AddRow(statement.api, statement.Row(batch.columns()), conversion);
  statement.row_size = batch.unread_size();
  // Only a column call passes the failure on to the statement and its connection.
  if (batch.out_of_memory()) statement.ValueAt(0);
}

// Resets a statement whose last step gave `rc`, and returns DONE or the error, which only the reset may reveal.
inline int Conclude(Statement& statement, int rc) {
  int reset = statement.Reset();
  if (rc != SQLITE_ROW && rc != SQLITE_DONE) return rc;
  return reset == SQLITE_OK ? SQLITE_DONE : reset;
}

inline int RunToEnd(Statement& statement, Outcome& outcome) {
  int rc;
  do {
    rc = GuardedStep(statement, outcome);
    if (rc == SQLITE_ROW && statement.guard) statement.guard->DiscardRow(statement.api, statement.stmt());
  } while (rc == SQLITE_ROW && !outcome.thrown);
  return Conclude(statement, rc);
}

// Steps as far as `extent` says, which is one of FETCH_*. Unless it returns ROW, the statement has been reset.
inline int FetchRows(Statement& statement, RowBatch& batch, int extent, Outcome& outcome) {
  int rc;
  while ((rc = GuardedStep(statement, outcome)) == SQLITE_ROW) {
    // Only a first step can prepare the statement again, so the count holds for the batch.
    if (batch.rows() == 0) batch.Clear(statement.api.sqlite3_column_count(statement.stmt()));
    AddRow(statement, batch, RowBatch::kMayConvert);
    if (batch.out_of_memory()) {
      rc = SQLITE_NOMEM;
      break;
    }
    if (outcome.thrown) break;
    if (batch.has_unread() || extent == layout::FETCH_NEXT) return rc;
    if (extent == layout::FETCH_FIRST) break;
    if (extent == layout::FETCH_ONLY) return RunToEnd(statement, outcome);
    if (batch.IsFull()) return rc;
  }
  return Conclude(statement, rc);
}

inline i64 ChangesOf(const Connection& connection) {
  const Api& api = connection.api;
  return api.sqlite3_changes64 ? api.sqlite3_changes64(connection.db()) : api.sqlite3_changes(connection.db());
}

}  // namespace raw
