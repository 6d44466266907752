// Makes SQLCipher's rekey honest, whether a function or a PRAGMA asks for it.
//
// SQLCipher ignores the result of its own commit. When it cannot begin, it goes on to write with the new key into a
// file that has the old one. And version 3 reports success whatever happens, even for a plain database.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "connection.h"

namespace raw {

// Runs `rekey` under an exclusive lock, and returns its code or else that of the lock or the commit.
// `schema` is written as in SQL. Throws unless that database is encrypted and the connection is quiet.
int Rekey(Connection& connection, const std::string& schema, const std::function<int()>& rekey);

// The schema, as it is written, if the first statement of `sql` is a PRAGMA that rekeys.
std::optional<std::string> SchemaToRekey(Str sql);

// Runs `prepare`, which compiles the first statement of `sql` into `stmt`. That is when a PRAGMA rekeys.
template <class Prepare>
int GuardPrepare(Connection& connection, Str sql, sqlite3_stmt*& stmt, Prepare prepare) {
  auto schema = connection.api.sqlite3_rekey_v2 ? SchemaToRekey(sql) : std::nullopt;
  if (!schema) return prepare();
  int rc = Rekey(connection, *schema, prepare);
  if (rc != SQLITE_OK && stmt) connection.api.sqlite3_finalize(std::exchange(stmt, nullptr));
  return rc;
}

}  // namespace raw
