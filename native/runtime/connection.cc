#include "runtime/connection.h"

#include <cstdlib>
#include <cstring>

#include "base/utf8.h"

namespace raw {

int Connection::Close() {
  internal = true;
  if (!pointer || api.sqlite3_close(db()) != SQLITE_BUSY) return SQLITE_OK;
  // What is left is an extension's, which may yet finalize it. Until then the file stays open, but need not stay
  // locked.
  Str file = api.sqlite3_db_filename(db(), "main");
  std::string name = file && *file ? file : "a database without a file";
  ExecInternal("ROLLBACK");
  instance.Warn("A connection to " + name +
                " stays open, because an extension has not finalized a statement of its own");
  must_stay = true;
  return api.sqlite3_close_v2(db());
}

size_t Connection::Weight() const {
  // Asking takes the mutex of a shared cache, which a job or the caller of a callback may hold.
  if (pointer && api.sqlite3_db_status && instance.callback_depth == 0 && !instance.HasJobs() && has_opened) {
    int highest;
    api.sqlite3_db_status(db(), SQLITE_DBSTATUS_CACHE_USED, &cache_bytes_, &highest, 0);
  }
  return (256 << 10) + held + static_cast<unsigned>(cache_bytes_);
}

void Connection::CloseIfAbandoned() {
  if (closing && !children.First() && callbacks.depth == 0) instance.Remove(*this);
}

void Connection::LocateError(Str script, Str statement) {
  error_bytes_ = api.sqlite3_error_offset ? api.sqlite3_error_offset(db()) : -1;
  if (error_bytes_ < 0 || !statement) return;
  error_units_ = Utf16Length({script, (statement - script) + strnlen(statement, error_bytes_)});
}

int Connection::ErrorOffset() const {
  int bytes = api.sqlite3_error_offset ? api.sqlite3_error_offset(db()) : -1;
  return bytes >= 0 && bytes == error_bytes_ ? error_units_ : bytes;
}

bool Connection::HasRunningStatement(bool writers_only) const {
  for (sqlite3_stmt* each = nullptr; (each = api.sqlite3_next_stmt(db(), each));) {
    if (api.sqlite3_stmt_busy(each) && !(writers_only && api.sqlite3_stmt_readonly(each))) return true;
  }
  return false;
}

bool Connection::IsQuiet() const {
  return api.sqlite3_get_autocommit(db()) && !HasRunningStatement(false) && children.backups().empty();
}

int Connection::ExecInternal(Str sql, int (*on_row)(void*, int, char**, char**), void* data) {
  ScopedValue hide(internal, true);
  return api.sqlite3_exec(db(), sql, on_row, data, nullptr);
}

int Connection::ReadInternal(const std::string& sql, std::optional<int>& number) {
  auto take = [](void* number, int, char** cells, char**) {
    *static_cast<std::optional<int>*>(number) = cells[0] ? std::atoi(cells[0]) : 0;
    return 0;
  };
  return ExecInternal(sql.c_str(), take, &number);
}

std::string Quote(std::string_view name) {
  std::string quoted = "\"";
  for (char c : name) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

Str SkipByteOrderMark(const Api& api, Str sql) {
  return !api.Has(since::SKIPS_BYTE_ORDER_MARK) && std::strncmp(sql, "\xEF\xBB\xBF", 3) == 0 ? sql + 3 : sql;
}

}  // namespace raw
