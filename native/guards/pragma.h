// Guards the pragmas that pull something from under the connection, and that SQLite does not guard itself.
//
// They do their work as they are prepared, and SQLite prepares a PRAGMA again in any step that runs it a second time.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "guards/guard_state.h"
#include "guards/rekey.h"

namespace raw {

class Pragma {
 public:
  // The first statement of `sql`, if it is one of them, and otherwise null.
  static std::unique_ptr<Pragma> At(const Api& api, Str sql);

  // Runs `prepare`, which compiles it into `stmt`.
  template <class Prepare>
  int GuardPrepare(Connection& connection, sqlite3_stmt*& stmt, Prepare prepare) const {
    if (kind_ != kRekey) return Guard(connection, prepare);
    RequireAllowed(connection);
    int rc = Rekey(connection, schema_, prepare);
    if (rc != SQLITE_OK && stmt) connection.api.sqlite3_finalize(std::exchange(stmt, nullptr));
    return rc;
  }

  // Runs `step`, which starts a run of it.
  template <class Step>
  int GuardStep(Connection& connection, Step step) {
    // Compiled again, it would rekey without the lock, and report success whatever came of that.
    if (kind_ == kRekey && has_run_) {
      throw Failure{layout::FAIL_MISUSE, "PRAGMA " + name_ + " runs only once. Prepare it again"};
    }
    int rc = Guard(connection, step);
    has_run_ = true;
    return rc;
  }

 private:
  // Runs `call`, which may compile it. Throws instead if it may not take effect now.
  template <class Function>
  int Guard(Connection& connection, Function call) const {
    std::optional<NoPreupdateHook> while_limiting;
    if (kind_ == kHeapLimit) while_limiting.emplace(connection.api);
    RequireAllowed(connection);
    return call();
  }

  enum Kind { kRekey, kCodec, kPageSize, kHeapLimit, kTempStore, kEncoding };

  Pragma(Kind kind, std::string schema, std::string name)
      : kind_(kind), schema_(std::move(schema)), name_(std::move(name)) {}
  static std::optional<Kind> KindOf(const Api& api, const std::string& name, const std::string& argument);
  void RequireAllowed(Connection& connection) const;

  Kind kind_;
  std::string schema_;  // As it is written
  std::string name_;
  bool has_run_ = false;
};

// Runs `prepare`, which compiles the first statement of `sql` into `stmt`. Returns its code, and the guard for its
// steps.
template <class Prepare>
std::pair<int, std::unique_ptr<Pragma>> GuardPrepare(Connection& connection, Str sql, sqlite3_stmt*& stmt,
                                                     Prepare prepare) {
  if (connection.callbacks.depth == 0) connection.guards->authorization.Forget();
  auto pragma = Pragma::At(connection.api, sql);
  int rc = pragma ? pragma->GuardPrepare(connection, stmt, prepare) : prepare();
  return {rc, std::move(pragma)};
}

}  // namespace raw
