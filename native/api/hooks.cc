// The callbacks of which a connection has one each. The commit, rollback and progress hooks also serve the addon
// itself.
#include <algorithm>

#include "runtime/callback.h"
#include "runtime/statement.h"

namespace raw {
namespace {

// Instructions between two looks at whether to stop: a few microseconds.
constexpr int kPollPeriod = 1000;

Connection& Of(void* data) { return *static_cast<Connection*>(data); }

int OnCommit(void* data) noexcept { return Of(data).vetoed ? 1 : Ask(Of(data), 1, layout::HOOK_COMMIT); }

void OnRollback(void* data) noexcept {
  Of(data).rollbacks++;
  if (Of(data).has_rollback_hook) Ask(Of(data), 0, layout::HOOK_ROLLBACK);
}

void OnUpdate(void* data, int op, Str schema, Str table, i64 rowid) noexcept {
  if (!Of(data).vetoed && Ask(Of(data), 1, layout::HOOK_UPDATE, op, schema, table, rowid)) VetoIfWriting(Of(data));
}

void OnPreupdate(void* data, sqlite3*, int op, Str schema, Str table, i64 old_rowid, i64 new_rowid) noexcept {
  if (Of(data).vetoed) return;
  if (Ask(Of(data), 1, layout::HOOK_PREUPDATE, op, schema, table, old_rowid, new_rowid)) VetoIfWriting(Of(data));
}

// The commit has happened, so a failure must not be reported as the statement's.
int OnWal(void* data, sqlite3*, Str schema, int pages) noexcept {
  return Ask(Of(data), SQLITE_OK, layout::HOOK_WAL, schema, pages);
}

int OnAuthorize(void* data, int action, Str first, Str second, Str schema, Str trigger) noexcept try {
  Connection& connection = Of(data);
  if (connection.internal) return SQLITE_OK;
  if (connection.authorization.MustIgnore(action, first, second)) return SQLITE_IGNORE;
  int answer = Ask(connection, SQLITE_DENY, layout::HOOK_AUTHORIZER, action, first, second, schema, trigger);
  return connection.authorization.Settle(action, first, second, answer);
} catch (const std::bad_alloc&) {
  return SQLITE_DENY;
}

// The tracer gets the state of a statement that JavaScript holds, and a slot for any other.
int OnTrace(unsigned event, void* data, void* subject, void* detail) noexcept {
  Connection& connection = Of(data);
  if (connection.internal) return 0;
  RunCallback(connection, [&](Frame& frame) {
    if (event == SQLITE_TRACE_CLOSE) return void(frame.Call(layout::HOOK_TRACE, event, nullptr, nullptr));
    napi_value extra = event == SQLITE_TRACE_STMT      ? ToJs(frame.env(), static_cast<Str>(detail))
                       : event == SQLITE_TRACE_PROFILE ? ToJs(frame.env(), *static_cast<i64*>(detail))
                                                       : ToJs(frame.env(), nullptr);
    auto child = connection.children.find(subject);
    if (napi_value state = child == connection.children.end() ? nullptr : child->second->owner.Get()) {
      return void(frame.Call(layout::HOOK_TRACE, event, state, extra));
    }
    Statement statement(connection, static_cast<sqlite3_stmt*>(subject));
    statement.executing = true;
    Lent slot(connection.instance, statement);
    frame.Call(layout::HOOK_TRACE, event, statement.slot, extra);
  });
  return 0;
}

bool MustStop(Connection& connection) {
  if (connection.vetoed) return true;
  if (Job* job = Job::Current()) {
    // SQLite asks once more after a statement has committed, and would then report a finished write as interrupted.
    sqlite3_stmt* running = job->outcome.running;
    return job->outcome.aborted && (!running || connection.api.sqlite3_stmt_busy(running));
  }
  Instance& instance = connection.instance;
  return instance.in_worker && !instance.muted && !CanRunJs(instance.env);
}

int OnProgress(void* data) noexcept {
  Connection& connection = Of(data);
  if (connection.internal) return 0;
  if (MustStop(connection)) return 1;
  if (connection.progress_wanted == 0) return 0;
  connection.progress_counted += connection.progress_period;
  if (connection.progress_counted < connection.progress_wanted) return 0;
  connection.progress_counted -= connection.progress_wanted;
  // It is too late to interrupt a statement that has committed.
  sqlite3_stmt* running = CurrentOutcome(connection).running;
  if (running && !connection.api.sqlite3_stmt_busy(running)) return 0;
  return Ask(connection, 1, layout::HOOK_PROGRESS);
}

int OnBusy(void* data, int count) noexcept {
  return CurrentOutcome(Of(data)).aborted ? 0 : Ask(Of(data), 0, layout::HOOK_BUSY, count);
}

unsigned OnAutovacuum(void* data, Str schema, unsigned pages, unsigned free_pages, unsigned page_bytes) noexcept {
  return Ask(Of(data), 0, layout::HOOK_AUTOVACUUM, schema, pages, free_pages, page_bytes);
}

void OnCollationNeeded(void* data, sqlite3*, int encoding, Str name) noexcept {
  Ask(Of(data), 0, layout::HOOK_COLLATION_NEEDED, encoding, name);
}

// setHook(db, hook, on, argument)
napi_value SetHook(const Call& call) {
  return call.Return(call.Get<Connection>(0).SetHook(call[1].Int(), call[2].Bool(), call[3].Int()));
}

// preupdateValue(frame, isNew, column): [rc, index in the frame]
napi_value PreupdateValue(const Call& call) {
  auto& frame = call.Get<Frame>(0);
  auto& get = call[1].Bool() ? frame.api.sqlite3_preupdate_new : frame.api.sqlite3_preupdate_old;
  sqlite3_value* value = nullptr;
  int rc = get(frame.connection.db(), call[2].Int(), &value);
  return call.ReturnTuple(rc, frame.Lend(value));
}

}  // namespace

int Connection::SetHook(int hook, bool on, int argument) {
  void* data = on ? this : nullptr;
  switch (hook) {
    case layout::HOOK_COMMIT:
      has_commit_hook = on;
      return api.sqlite3_commit_hook(db(), on ? OnCommit : nullptr, data) == this;
    case layout::HOOK_ROLLBACK:
      has_rollback_hook = on;
      return api.sqlite3_rollback_hook(db(), OnRollback, this) == this;
    case layout::HOOK_UPDATE:
      return api.sqlite3_update_hook(db(), on ? OnUpdate : nullptr, data) == this;
    case layout::HOOK_PREUPDATE: {
      auto* set = api.sqlite3_preupdate_hook.Require();
      if (!on) for_preupdate_hook.reset();
      if (on && !for_preupdate_hook) for_preupdate_hook.emplace(api);
      has_had_preupdate_hook |= on;
      return set(db(), on ? OnPreupdate : nullptr, data) == this;
    }
    case layout::HOOK_WAL:
      return api.sqlite3_wal_hook(db(), on ? OnWal : nullptr, data) == this;
    case layout::HOOK_AUTHORIZER:
      has_authorizer = on;
      authorization.Forget();
      return api.sqlite3_set_authorizer(db(), on ? OnAuthorize : nullptr, data);
    case layout::HOOK_TRACE:
      return api.sqlite3_trace_v2(db(), argument, on ? OnTrace : nullptr, data);
    case layout::HOOK_BUSY:
      return api.sqlite3_busy_handler(db(), on ? OnBusy : nullptr, data);
    case layout::HOOK_AUTOVACUUM:
      return api.sqlite3_autovacuum_pages(db(), on ? OnAutovacuum : nullptr, data, nullptr);
    case layout::HOOK_COLLATION_NEEDED:
      return api.sqlite3_collation_needed(db(), data, on ? OnCollationNeeded : nullptr);
    default:
      progress_wanted = on ? std::max(argument, 0) : 0;
      progress_counted = 0;
      UpdateProgressHandler(false);
      return SQLITE_OK;
  }
}

void Connection::ExpireStatements() {
  // SQLite has no call for this, but does it whenever an authorizer is set.
  api.sqlite3_set_authorizer(db(), OnAuthorize, this);
  if (!has_authorizer) api.sqlite3_set_authorizer(db(), nullptr, nullptr);
}

void Connection::UpdateProgressHandler(bool in_job) {
  progress_period = progress_wanted;
  if (in_job || instance.in_worker)
    progress_period = std::min(progress_wanted ? progress_wanted : kPollPeriod, kPollPeriod);
  if (vetoed) progress_period = 1;
  if (api.sqlite3_progress_handler) api.sqlite3_progress_handler(db(), progress_period, OnProgress, this);
}

void Connection::Veto(Outcome& outcome) noexcept {
  // Without an exception, nobody would come back to end the veto.
  if (!outcome.thrown && !outcome.aborted) return;
  outcome.vetoed = slot;
  if (std::exchange(vetoed, true)) return;
  veto_cause = outcome.thrown;
  api.sqlite3_commit_hook(db(), OnCommit, this);
  // VACUUM commits without asking that hook, so its inner statements are stopped too.
  UpdateProgressHandler(false);
}

void Connection::EndVeto() {
  if (!api.sqlite3_get_autocommit(db())) {
    ExecInternal("ROLLBACK");
  } else if (HasRunningStatement(true)) {
    // A write that stands on a row has not committed yet, and would at its reset.
    ExecInternal("BEGIN; ROLLBACK");
  }
  vetoed = false;
  veto_cause.reset();
  SetHook(layout::HOOK_COMMIT, has_commit_hook, 0);
  UpdateProgressHandler(false);
}

void ExportHooks(Exports& exports) {
  exports.Add<raw::SetHook>("setHook");
  exports.Add<PreupdateValue>("preupdateValue");
}

}  // namespace raw
