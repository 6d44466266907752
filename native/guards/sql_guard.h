// Guards the statements that give a key, and those that pull something from under the connection. TypeScript has
// read the SQL, and tells which statements they are.
//
// Pragmas do their work as they are prepared, and SQLite prepares a PRAGMA again in any step that runs it a second
// time.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "guards/guard_state.h"
#include "guards/key.h"
#include "guards/leave_cache.h"

namespace raw {

class SqlGuard {
 public:
  // From [one of GUARD_*, the schema, the name, the key]. binding.ts says what those are for an ATTACH.
  explicit SqlGuard(Js told);

  // Runs `prepare`, which compiles it into `stmt`.
  int GuardPrepare(Connection& connection, sqlite3_stmt*& stmt, const std::function<int()>& prepare) const;

  // What to announce while it runs.
  Attachment AttachmentOn(Connection& connection) const;

  // To be called for a row that nobody will read. If that row tells of a failure, it resets `stmt` and throws.
  void DiscardRow(const Api& api, sqlite3_stmt* stmt) const;

  // Runs `step`, which starts a run of it.
  template <class Step>
  int GuardStep(Connection& connection, Step step) {
    // Compiled again, it would rekey without the lock, and report success whatever came of that.
    if (kind_ == layout::GUARD_REKEY && has_run_) {
      throw Failure{layout::FAIL_MISUSE, "PRAGMA " + name_ + " runs only once. Prepare it again"};
    }
    // Compiled again, it gives its key again.
    if (kind_ == layout::GUARD_KEY && has_run_ && WatchKey(connection, schema_).key != key_) {
      int rc = Guard(connection, [&] { return GiveKey(connection, schema_, key_, [] { return SQLITE_OK; }); });
      if (rc != SQLITE_OK) return rc;
    }
    Announcement announce(AttachmentOn(connection));
    int rc = Guard(connection, step);
    has_run_ = true;
    return rc;
  }

 private:
  // Runs `call`, which may compile it. Throws instead if it may not take effect now.
  template <class Body>
  int Guard(Connection& connection, Body call) const {
    std::optional<NoPreupdateHook> while_limiting;
    if (kind_ == layout::GUARD_HEAP_LIMIT) while_limiting.emplace(connection.api);
    RequireAllowed(connection);
    if (kind_ == layout::GUARD_DETACH) BeforeLeavingCache(connection);
    return call();
  }

  void RequireAllowed(Connection& connection) const;

  int kind_;
  std::string schema_;
  std::string name_;
  KeyId key_;
  bool has_run_ = false;
};

// Runs `prepare`, which compiles a statement into `stmt`. `guard` is its guard, or null.
template <class Prepare>
int GuardPrepare(Connection& connection, const SqlGuard* guard, sqlite3_stmt*& stmt, Prepare prepare) {
  if (connection.callbacks.depth == 0) connection.guards->authorization.Forget();
  return guard ? guard->GuardPrepare(connection, stmt, prepare) : prepare();
}

}  // namespace raw
