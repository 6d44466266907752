// The hooks that the addon shares with the user. SQLite has room for one of each, so ours calls the user's.
#pragma once

#include "runtime/resource.h"

namespace raw {

class Hooks {
 public:
  using Authorizer = int (*)(void* connection, int action, Str first, Str second, Str schema, Str trigger);

  explicit Hooks(Connection& connection) : connection_(connection) {}

  // The connection that this thread is opening, until OnOpen has given it its hooks.
  inline static thread_local Connection* opening = nullptr;
  static int OnOpen(sqlite3* db, char**, const void*) noexcept;
  // Makes OnOpen an automatic extension ahead of any that is loaded later, so that it replaces none of their hooks.
  // SQLite never frees that entry, so this waits until extensions are allowed.
  static void PrecedeExtensions(const Api& api);

  // These two return whether the hook that they replace was ours.
  bool SetCommit(bool on);
  bool SetRollback(bool on);
  // The interval is in instructions, and 0 for none.
  void SetProgress(int interval);
  int SetAuthorizer(Authorizer authorizer);

  // These install what the user, a veto, an abort or a worker's termination needs.
  bool UpdateCommit();
  void UpdateProgress(bool for_abort = false);

  // Makes each statement compile again before its next run.
  void ExpireStatements();

  // How often the connection has rolled back.
  unsigned rollbacks() const { return rollbacks_; }

 private:
  static int OnCommit(void* connection) noexcept;
  static void OnRollback(void* connection) noexcept;
  static int OnProgress(void* connection) noexcept;

  Connection& connection_;
  bool wants_commit_ = false;
  bool wants_rollback_ = false;
  unsigned rollbacks_ = 0;
  Authorizer authorizer_ = nullptr;
  int progress_wanted_ = 0;
  int progress_period_ = 0;  // The interval that SQLite has been given
  i64 progress_counted_ = 0;
};

}  // namespace raw
