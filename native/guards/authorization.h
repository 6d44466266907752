// Keeps an authorizer's SQLITE_IGNORE from the places where SQLite cannot take it.
#pragma once

#include <cstring>
#include <optional>
#include <string>

#include "sqlite/api.h"

namespace raw {

class Authorization {
 public:
  // The session extension runs PRAGMA table_info twice: to size a buffer, and to fill it. So rows that were hidden the
  // first time must stay hidden.
  bool MustIgnore(int action, Str first, Str second) const {
    return ListsColumns(action, first, second) && hidden_table_ == second;
  }

  // Takes the authorizer's answer, and returns the one for SQLite.
  int Settle(int action, Str first, Str second, int answer) {
    if (answer == SQLITE_IGNORE && ListsColumns(action, first, second)) hidden_table_ = second;

    // Old engines crash if a new virtual table's row in the schema is not filled in, which takes an UPDATE.
    if (in_new_vtab_ && (action == SQLITE_UPDATE || action == SQLITE_READ) && IsSchemaTable(first)) {
      return answer == SQLITE_IGNORE ? SQLITE_DENY : answer;
    }
    in_new_vtab_ = answer == SQLITE_OK && action == SQLITE_CREATE_VTABLE;

    // A new table needs the indexes of its keys. Without one SQLite crashes, or writes a schema that it cannot read.
    bool is_for_index = action == SQLITE_INSERT || action == SQLITE_CREATE_INDEX || action == SQLITE_CREATE_TEMP_INDEX;
    if (in_new_table_ && is_for_index) return answer == SQLITE_IGNORE ? SQLITE_DENY : answer;
    if (action != SQLITE_READ && action != SQLITE_FUNCTION) {
      in_new_table_ = answer == SQLITE_OK && (action == SQLITE_CREATE_TABLE || action == SQLITE_CREATE_TEMP_TABLE);
    }
    return answer;
  }

  // To be called where SQLite is in the middle of none.
  void Forget() {
    hidden_table_.reset();
    in_new_table_ = in_new_vtab_ = false;
  }

  bool has_used_sessions = false;  // Any part of that extension

 private:
  static bool IsSchemaTable(Str table) {
    return table && (std::strcmp(table, "sqlite_master") == 0 || std::strcmp(table, "sqlite_temp_master") == 0);
  }

  bool ListsColumns(int action, Str pragma, Str table) const {
    return has_used_sessions && action == SQLITE_PRAGMA && table &&
           (std::strcmp(pragma, "table_info") == 0 || std::strcmp(pragma, "table_xinfo") == 0);
  }

  std::optional<std::string> hidden_table_;
  bool in_new_table_ = false;
  bool in_new_vtab_ = false;
};

}  // namespace raw
