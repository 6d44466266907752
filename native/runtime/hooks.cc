#include "runtime/hooks.h"

#include <algorithm>

#include "runtime/callback.h"

namespace raw {
namespace {

// Instructions between two looks at whether to stop: a few microseconds.
constexpr int kPollPeriod = 1000;

Connection& Of(void* data) { return *static_cast<Connection*>(data); }

bool MustStop(Connection& connection) {
  if (connection.veto.active()) return true;
  if (Job* job = Job::Current()) {
    // SQLite asks once more after a statement has committed, and would then report a finished write as interrupted.
    sqlite3_stmt* running = job->outcome.running;
    return job->outcome.aborted && (!running || connection.api.sqlite3_stmt_busy(running));
  }
  Instance& instance = connection.instance;
  return instance.in_worker && !instance.muted && !CanRunJs(instance.env);
}

}  // namespace

int Hooks::OnOpen(sqlite3* db, char**, const void*) noexcept {
  if (Connection* connection = std::exchange(opening, nullptr)) {
    connection->pointer = db;
    connection->hooks.UpdateProgress();
    if (connection->api.sqlite3_rollback_hook) connection->hooks.SetRollback(false);  // Counts them
  }
  return SQLITE_OK;
}

void Hooks::PrecedeExtensions(const Api& api) {
  if (api.sqlite3_auto_extension) api.sqlite3_auto_extension(reinterpret_cast<void (*)()>(OnOpen));
}

int Hooks::OnCommit(void* data) noexcept { return Of(data).veto.active() ? 1 : Ask(Of(data), 1, layout::HOOK_COMMIT); }

bool Hooks::SetCommit(bool on) {
  wants_commit_ = on;
  return UpdateCommit();
}

bool Hooks::UpdateCommit() {
  bool on = wants_commit_ || connection_.veto.active();
  return connection_.api.sqlite3_commit_hook(connection_.db(), on ? OnCommit : nullptr, on ? &connection_ : nullptr) ==
         &connection_;
}

void Hooks::OnRollback(void* data) noexcept {
  Of(data).hooks.rollbacks_++;
  if (Of(data).hooks.wants_rollback_) Ask(Of(data), 0, layout::HOOK_ROLLBACK);
}

bool Hooks::SetRollback(bool on) {
  wants_rollback_ = on;
  return connection_.api.sqlite3_rollback_hook(connection_.db(), OnRollback, &connection_) == &connection_;
}

int Hooks::OnProgress(void* data) noexcept {
  Connection& connection = Of(data);
  Hooks& self = connection.hooks;
  if (connection.internal) return 0;
  if (MustStop(connection)) return 1;
  if (self.progress_wanted_ == 0) return 0;
  self.progress_counted_ += self.progress_period_;
  if (self.progress_counted_ < self.progress_wanted_) return 0;
  self.progress_counted_ -= self.progress_wanted_;
  // It is too late to interrupt a statement that has committed.
  sqlite3_stmt* running = CurrentOutcome(connection).running;
  if (running && !connection.api.sqlite3_stmt_busy(running)) return 0;
  return Ask(connection, 1, layout::HOOK_PROGRESS);
}

void Hooks::SetProgress(int interval) {
  progress_wanted_ = std::max(interval, 0);
  progress_counted_ = 0;
  progress_period_ = -1;  // So that it replaces an extension's handler, as it would in C
  UpdateProgress();
}

void Hooks::UpdateProgress(bool for_abort) {
  int period = progress_wanted_;
  if (for_abort || connection_.instance.in_worker) period = std::min(period ? period : kPollPeriod, kPollPeriod);
  if (connection_.veto.active()) period = 1;
  // Needlessly installed, it could replace an extension's. But an extension's may have replaced it too.
  bool is_needed = for_abort || connection_.veto.active();
  if (std::exchange(progress_period_, period) == period && !is_needed) return;
  auto& install = connection_.api.sqlite3_progress_handler;
  if (install) install(connection_.db(), period, OnProgress, &connection_);
}

int Hooks::SetAuthorizer(Authorizer authorizer) {
  authorizer_ = authorizer;
  return connection_.api.sqlite3_set_authorizer(connection_.db(), authorizer, &connection_);
}

// SQLite has no call for this, but does it whenever an option changes or an authorizer is set.
void Hooks::ExpireStatements() {
  const Api& api = connection_.api;
  // Only the second way is sure to let a running statement finish, but it would remove an extension's authorizer.
  if (api.sqlite3_db_config && (MayHaveExtensions(api.library) || !connection_.HasRunningStatement(false))) {
    int is_on = 0;
    api.sqlite3_db_config(connection_.db(), SQLITE_DBCONFIG_ENABLE_TRIGGER, -1, &is_on);
    for (int value : {int{!is_on}, is_on})
      api.sqlite3_db_config(connection_.db(), SQLITE_DBCONFIG_ENABLE_TRIGGER, value, &is_on);
    return;
  }
  Authorizer allow_all = [](void*, int, Str, Str, Str, Str) { return SQLITE_OK; };
  api.sqlite3_set_authorizer(connection_.db(), allow_all, nullptr);
  SetAuthorizer(authorizer_);
}

}  // namespace raw
