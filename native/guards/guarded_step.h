// The guards that stand before every step.
#pragma once

#include "guards/guard_state.h"
#include "guards/nested_write.h"
#include "guards/sql_guard.h"
#include "runtime/statement.h"

namespace raw {

// SQLite's sorter would call a collation or a VFS from its own threads, while this one waits.
inline void KeepSortsOnThisThread(Connection& connection) {
  if (connection.guards->sorts_call_back) connection.api.sqlite3_limit(connection.db(), SQLITE_LIMIT_WORKER_THREADS, 0);
}

// Throws if the statement may not run now.
inline void BeforeStep(Connection& connection, sqlite3_stmt* stmt) {
  if (connection.guards->function_depth > 0) CheckNestedWrite(connection, stmt);
  KeepSortsOnThisThread(connection);
}

// The caller has marked the statement as executing.
inline int GuardedStep(Statement& statement, Outcome& outcome) {
  if (int code = statement.TakeNextCode()) return code;
  BeforeStep(statement.connection, statement.stmt());
  auto step = [&] { return statement.Step(outcome); };
  if (!statement.guard || statement.api.sqlite3_stmt_busy(statement.stmt())) return step();
  return statement.guard->GuardStep(statement.connection, step);
}

}  // namespace raw
