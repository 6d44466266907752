// The callbacks of which a connection has one each.
#include "guards/guard_state.h"
#include "runtime/callback.h"
#include "runtime/statement.h"

namespace raw {
namespace {

Connection& Of(void* data) { return *static_cast<Connection*>(data); }

void OnUpdate(void* data, int op, Str schema, Str table, i64 rowid) noexcept {
  if (!Of(data).veto.active() && Ask(Of(data), 1, layout::HOOK_UPDATE, op, schema, table, rowid))
    VetoIfWriting(Of(data));
}

void OnPreupdate(void* data, sqlite3*, int op, Str schema, Str table, i64 old_rowid, i64 new_rowid) noexcept {
  if (Of(data).veto.active()) return;
  if (Ask(Of(data), 1, layout::HOOK_PREUPDATE, op, schema, table, old_rowid, new_rowid)) VetoIfWriting(Of(data));
}

// The commit has happened, so a failure must not be reported as the statement's.
int OnWal(void* data, sqlite3*, Str schema, int pages) noexcept {
  return Ask(Of(data), SQLITE_OK, layout::HOOK_WAL, schema, pages);
}

int OnAuthorize(void* data, int action, Str first, Str second, Str schema, Str trigger) noexcept try {
  Connection& connection = Of(data);
  if (connection.internal) return SQLITE_OK;
  if (connection.guards->authorization.MustIgnore(action, first, second)) return SQLITE_IGNORE;
  int answer = Ask(connection, SQLITE_DENY, layout::HOOK_AUTHORIZER, action, first, second, schema, trigger);
  return connection.guards->authorization.Settle(action, first, second, answer);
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
    Resource* child = connection.children.Find(subject);
    if (napi_value state = child ? child->owner.Get() : nullptr) {
      return void(frame.Call(layout::HOOK_TRACE, event, state, extra));
    }
    Statement statement(connection, static_cast<sqlite3_stmt*>(subject));
    statement.executing = true;
    Lent slot(connection.instance, statement);
    frame.Call(layout::HOOK_TRACE, event, statement.slot, extra);
  });
  return 0;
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

// Returns a result code, or whether the hook that it replaces was ours.
int Install(Connection& connection, int hook, bool on, int argument) {
  const Api& api = connection.api;
  GuardState& guards = *connection.guards;
  sqlite3* db = connection.db();
  void* data = on ? &connection : nullptr;
  switch (hook) {
    case layout::HOOK_COMMIT:
      return connection.hooks.SetCommit(on);
    case layout::HOOK_ROLLBACK:
      return connection.hooks.SetRollback(on);
    case layout::HOOK_UPDATE:
      return api.sqlite3_update_hook(db, on ? OnUpdate : nullptr, data) == &connection;
    case layout::HOOK_PREUPDATE: {
      auto* set = api.sqlite3_preupdate_hook.Require();
      if (!on) guards.for_preupdate_hook.reset();
      if (on && !guards.for_preupdate_hook) guards.for_preupdate_hook.emplace(api);
      guards.has_had_preupdate_hook |= on;
      return set(db, on ? OnPreupdate : nullptr, data) == &connection;
    }
    case layout::HOOK_WAL:
      return api.sqlite3_wal_hook(db, on ? OnWal : nullptr, data) == &connection;
    case layout::HOOK_AUTHORIZER:
      guards.authorization.Forget();
      return connection.hooks.SetAuthorizer(on ? OnAuthorize : nullptr);
    case layout::HOOK_TRACE:
      return api.sqlite3_trace_v2(db, argument, on ? OnTrace : nullptr, data);
    case layout::HOOK_BUSY:
      return api.sqlite3_busy_handler(db, on ? OnBusy : nullptr, data);
    case layout::HOOK_AUTOVACUUM:
      return api.sqlite3_autovacuum_pages(db, on ? OnAutovacuum : nullptr, data, nullptr);
    case layout::HOOK_COLLATION_NEEDED:
      return api.sqlite3_collation_needed(db, data, on ? OnCollationNeeded : nullptr);
    default:
      connection.hooks.SetProgress(on ? argument : 0);
      return SQLITE_OK;
  }
}

// setHook(db, one of HOOK_*, on, argument)
napi_value SetHook(const Call& call) {
  return call.Return(Install(call.Get<Connection>(0), call[1].Int(), call[2].Bool(), call[3].Int()));
}

// preupdateValue(frame, isNew, column): [rc, index in the frame]
napi_value PreupdateValue(const Call& call) {
  auto& frame = call.Get<Frame>(0);
  auto& get = call[1].Bool() ? frame.api.sqlite3_preupdate_new : frame.api.sqlite3_preupdate_old;
  sqlite3_value* value = nullptr;
  int rc = get(frame.connection().db(), call[2].Int(), &value);
  return call.ReturnTuple(rc, frame.Lend(value));
}

const Exports kExports{Function<SetHook>("setHook"), Function<PreupdateValue>("preupdateValue")};

}  // namespace
}  // namespace raw
