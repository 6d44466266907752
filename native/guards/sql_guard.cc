#include "guards/sql_guard.h"

#include <algorithm>

#include "guards/quiet.h"

namespace raw {
namespace {

bool IsBackingUpTemp(const Connection& connection) {
  auto& backups = connection.children.backups();
  return std::any_of(backups.begin(), backups.end(),
                     [&](auto* each) { return &each->source == &connection && each->is_from_temp; });
}

std::string_view View(Bytes bytes) { return {static_cast<Str>(bytes.data), bytes.size}; }

}  // namespace

SqlGuard::SqlGuard(Js told)
    : kind_(told[0].Int()),
      schema_(told[1].String().get()),
      name_(told[2].String().get()),
      key_(told[3].Is(napi_object) ? IdOfKey(name_, View(told[3].View())) : 0) {}

int SqlGuard::GuardPrepare(Connection& connection, sqlite3_stmt*& stmt, const std::function<int()>& prepare) const {
  const Api& api = connection.api;
  auto give = [&] {
    int rc = prepare();
    // A codec of this age answers "ok". SQLite compiles a pragma that it does not know into nothing.
    if (rc == SQLITE_OK && key_ && api.Has(since::READS_URI_KEYS) && api.sqlite3_column_count(stmt) == 0) {
      throw Failure{layout::FAIL_UNSUPPORTED, "PRAGMA " + name_ + " on this connection, and has ignored it", api.slot};
    }
    return rc;
  };
  try {
    int rc = Guard(connection, [&] {
      if (kind_ == layout::GUARD_KEY) return GiveKey(connection, schema_, key_, give);
      if (kind_ == layout::GUARD_REKEY) return Rekey(connection, schema_, key_, give);
      if (kind_ != layout::GUARD_MIGRATE) return prepare();
      // It opens the file anew.
      KeyId key = WatchKey(connection, schema_).key;
      int rc = prepare();
      WatchKey(connection, schema_, key);
      return rc;
    });
    if (rc != SQLITE_OK && stmt) api.sqlite3_finalize(std::exchange(stmt, nullptr));
    return rc;
  } catch (...) {
    api.sqlite3_finalize(std::exchange(stmt, nullptr));
    throw;
  }
}

Attachment SqlGuard::AttachmentOn(Connection& connection) const {
  if (kind_ != layout::GUARD_ATTACH) return {};
  // A computed key may turn out empty, which asks for a plain file. SQLCipher is known to use any other.
  bool is_trusted = name_ == "computed" && IsSqlCipher(connection);
  bool is_inherited = name_ == "inherited";
  KeyId key = is_inherited ? WatchKey(connection, "main").key : is_trusted ? 0 : key_;
  return {key, schema_.empty() ? nullptr : schema_.c_str(), is_inherited};
}

void SqlGuard::DiscardRow(const Api& api, sqlite3_stmt* stmt) const {
  if (kind_ != layout::GUARD_MIGRATE || api.sqlite3_column_int(stmt, 0) == 0) return;
  api.sqlite3_reset(stmt);
  throw Failure{SQLITE_ERROR,
                "PRAGMA cipher_migrate has failed. The key is wrong, the file is in use or cannot be written, or it "
                "does not have the default settings of SQLCipher 1, 2 or 3",
                api.slot};
}

void SqlGuard::RequireAllowed(Connection& connection) const {
  bool is_plain_resize =
      kind_ == layout::GUARD_PAGE_SIZE && (connection.IsQuiet() || HasKey(connection, schema_) == false);
  if (kind_ == layout::GUARD_KEY || kind_ == layout::GUARD_REKEY || kind_ == layout::GUARD_CODEC ||
      (kind_ == layout::GUARD_PAGE_SIZE && !is_plain_resize))
    RequireQuiet(connection, "PRAGMA " + name_);
  // It closes the temporary database. Only the newest engines look for a backup first.
  if (kind_ == layout::GUARD_TEMP_STORE && IsBackingUpTemp(connection)) {
    throw Failure{layout::FAIL_MISUSE, "PRAGMA " + name_ + " must wait for the backup of the temp database"};
  }
  if (kind_ != layout::GUARD_TEMP_STORE && kind_ != layout::GUARD_ENCODING) return;
  // Compiled statements would go on with that database, or with the old encoding. Expiring one that is running aborts
  // it on old engines, and is needless for an encoding, which is fixed once a table has been read.
  bool is_running = connection.HasRunningStatement(false);
  if (is_running && kind_ == layout::GUARD_ENCODING) return;
  if (is_running && !connection.api.Has(since::LETS_EXPIRED_FINISH)) {
    throw Failure{layout::FAIL_MISUSE, "On this engine, PRAGMA " + name_ + " must wait for the running statements"};
  }
  connection.hooks.ExpireStatements();
}

}  // namespace raw
