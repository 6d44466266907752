// Guards the pragmas that do their work as they are prepared, at the moment when they are.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "rekey.h"

namespace raw {

// A PRAGMA that has an argument.
struct Pragma {
  std::string schema;    // As it is written
  std::string name;      // In lower case, without quotes
  std::string argument;  // Its first token

  // The first statement of `sql`, if it is one.
  static std::optional<Pragma> At(Str sql);
  bool Rekeys() const { return name == "rekey" || name == "hexrekey" || name == "textrekey"; }
};

// Runs `prepare`, which compiles the first statement of `sql` into `stmt`.
template <class Prepare>
int GuardPrepare(Connection& connection, Str sql, sqlite3_stmt*& stmt, Prepare prepare) {
  const Api& api = connection.api;
  auto pragma = Pragma::At(sql);
  if (!pragma) return prepare();
  if (pragma->name == "hard_heap_limit" && pragma->argument != "0" && api.sqlite3_hard_heap_limit64) {
    NoPreupdateHook while_limiting(api);
    return prepare();
  }
  if (!pragma->Rekeys() || !api.sqlite3_rekey_v2) return prepare();
  int rc = Rekey(connection, pragma->schema, prepare);
  if (rc != SQLITE_OK && stmt) api.sqlite3_finalize(std::exchange(stmt, nullptr));
  return rc;
}

}  // namespace raw
