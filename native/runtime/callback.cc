#include "runtime/callback.h"

namespace raw {
namespace {

std::shared_ptr<Reference> TakeException(Instance& instance) {
  napi_env env = instance.env;
  auto kept = std::make_shared<Reference>();
  napi_value exception;
  if (napi_get_and_clear_last_exception(env, &exception) != napi_ok || !CanRunJs(env)) return kept;
  // Defined, not assigned, so that no setter can run.
  napi_property_descriptor field{"thrown", nullptr, nullptr, nullptr, nullptr, exception, napi_default, nullptr};
  napi_value box;
  if (napi_create_object(env, &box) == napi_ok && napi_define_properties(env, box, 1, &field) == napi_ok) {
    *kept = Reference::Strong(env, box);
  }
  return kept;
}

// attach(db, dispatcher)
napi_value Attach(const Call& call) {
  call.Get<Connection>(0).dispatcher = Reference::Weak(call.env, call[1].value);
  return nullptr;
}

// takeThrown(): { thrown }, or null if the exception could not be kept
napi_value TakeThrown(const Call& call) {
  Outcome& outcome = *call.instance.outcome;
  Resource* vetoed = call.instance.Find(outcome.vetoed);
  if (vetoed && vetoed->kind == Connection::kKind) {
    auto& connection = static_cast<Connection&>(*vetoed);
    if (connection.vetoed && connection.callback_depth == 0) connection.EndVeto();
  }
  auto thrown = std::exchange(outcome.thrown, nullptr);
  outcome.vetoed = 0;
  outcome.incomparable = false;
  call.instance.header[layout::THROWN] = 0;
  napi_value box = thrown ? thrown->Get() : nullptr;
  return box ? box : call.Return(nullptr);
}

// takeForgotten(db): the callees that SQLite has let go of
napi_value TakeForgotten(const Call& call) { return call.Return(std::exchange(call.Get<Connection>(0).forgotten, {})); }

}  // namespace

void KeepFailure(Instance& instance, Outcome& outer) {
  instance.RaiseCurrent();
  auto thrown = TakeException(instance);
  if (!outer.thrown) outer.thrown = std::move(thrown);
}

void RefuseRolledBackWrite(Connection& connection, Outcome& outer) {
  if (!connection.HasRunningStatement(true)) return;
  if (!outer.thrown) outer.thrown = connection.veto_cause;
  throw Failure{layout::FAIL_ROLLED_BACK, "A statement in a callback has rolled back the write that called it"};
}

void PassOnVeto(Connection& connection, Outcome& outer) {
  if (!outer.thrown) outer.thrown = connection.veto_cause;
  outer.vetoed = connection.slot;
}

void VetoIfWriting(Connection& connection) noexcept {
  if (connection.HasRunningStatement(true)) connection.Veto(CurrentOutcome(connection));
}

void VetoUnlessUndone(Connection& connection, int undone_since) noexcept {
  Outcome& outcome = CurrentOutcome(connection);
  if (connection.api.Has(undone_since) || !outcome.running) return;
  if (!connection.api.sqlite3_stmt_readonly(outcome.running)) connection.Veto(outcome);
}

void Connection::Forget(int callee) noexcept try { forgotten.push_back(callee); } catch (const std::bad_alloc&) {
  // JavaScript then keeps it for as long as the connection.
}

void ExportCallback(Exports& exports) {
  exports.Add<Attach>("attach");
  exports.Add<TakeThrown>("takeThrown");
  exports.Add<TakeForgotten>("takeForgotten");
}

}  // namespace raw
