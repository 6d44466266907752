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

}  // namespace

void KeepFailure(Instance& instance, Outcome& outer) {
  instance.RaiseCurrent();
  auto thrown = TakeException(instance);
  if (!outer.thrown) outer.thrown = std::move(thrown);
}

void RefuseRolledBackWrite(Connection& connection, Outcome& outer) {
  if (!connection.HasRunningStatement(true)) return;
  if (!outer.thrown) outer.thrown = connection.veto.cause();
  throw Failure{SQLITE_ABORT_ROLLBACK, "A statement in a callback has rolled back the write that called it"};
}

void PassOnVeto(Connection& connection, Outcome& outer) {
  if (!outer.thrown) outer.thrown = connection.veto.cause();
  outer.vetoed = connection.slot;
}

void VetoIfWriting(Connection& connection) noexcept {
  if (connection.HasRunningStatement(true)) connection.veto.Begin(CurrentOutcome(connection));
}

void VetoUnlessUndone(Connection& connection, int undone_since) noexcept {
  Outcome& outcome = CurrentOutcome(connection);
  if (connection.api.Has(undone_since) || !outcome.running) return;
  if (!connection.api.sqlite3_stmt_readonly(outcome.running)) connection.veto.Begin(outcome);
}

}  // namespace raw
