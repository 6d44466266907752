// Keeps a SQL function from writing to a table that its own statement is writing.
//
// That statement has already read the row and worked out its index entries. SQLite lets it store them over whatever the
// function has changed since, which corrupts the index in silence. No call lists the tables that a statement writes,
// and setting an authorizer to learn them would expire it. But EXPLAIN shows them, those of triggers included.
#pragma once

#include "runtime/connection.h"

namespace raw {

// Each throws if this write may not be made from a function.
void CheckNestedWrite(Connection& connection, sqlite3_stmt* stmt);
void CheckNestedBlobWrite(Connection& connection, Str schema, Str table);

}  // namespace raw
