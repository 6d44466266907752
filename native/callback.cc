#include "callback.h"

#include "rows.h"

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

bool RunHere(Connection& connection, Outcome& outer, void (*body)(void*, Frame&), void* data) noexcept try {
  Instance& instance = connection.instance;
  int32_t* header = instance.header;
  SharedScope own_scope;
  SharedScope& scope = outer.scope ? *outer.scope : own_scope;
  scope.Use(instance.env);
  if (std::exchange(scope.dispatcher_of, &connection) != &connection) scope.dispatcher = connection.dispatcher.Get();
  bool succeeded = true;
  {
    Outcome inner;
    ScopedValue nest(instance.outcome, &inner);
    ScopedValue count_all(instance.callback_depth, instance.callback_depth + 1);
    ScopedValue count_own(connection.callback_depth, connection.callback_depth + 1);
    // A virtual table can be called from SQL of the addon's own, but what it runs is the user's.
    ScopedValue show(connection.internal, false);
    Frame frame(connection, scope.dispatcher);
    Lent slot(instance, frame);
    header[layout::THROWN] = header[layout::ROW_OWNER] = 0;
    try {
      unsigned rollbacks = connection.rollbacks;
      body(data, frame);
      // SQLite would tell only a cursor that is already open, and write through any other outside a transaction.
      if (connection.rollbacks != rollbacks && connection.HasRunningStatement(true)) {
        if (!outer.thrown) outer.thrown = connection.veto_cause;
        throw Failure{layout::FAIL_ROLLED_BACK, "A statement in a callback has rolled back the write that called it"};
      }
    } catch (...) {
      succeeded = false;
      instance.RaiseCurrent();
      auto thrown = TakeException(instance);
      if (!outer.thrown) outer.thrown = std::move(thrown);
    }
    instance.Flush();  // The results, while the frame still has its slot
  }
  // Catching the error of a vetoed write does not save the transaction, so the outer call must hear of it too.
  if (connection.vetoed) {
    if (!outer.thrown) outer.thrown = connection.veto_cause;
    outer.vetoed = connection.slot;
  }
  header[layout::ROW_OWNER] = 0;
  header[layout::THROWN] = instance.outcome->thrown != nullptr;
  return succeeded;
} catch (...) {
  return false;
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

napi_value Frame::Publish(int count, sqlite3_value** values) {
  count_ = count;
  values_ = values;
  RowBatch& batch = *connection.instance.shared_batch;
  batch.Clear(count);
  batch.AddRow(api, values, RowBatch::kSkipBlobs);
  if (batch.out_of_memory()) throw std::bad_alloc();
  napi_value texts = batch.Publish(connection.instance);
  return texts ? texts : ToJs(env(), nullptr);
}

bool RunCallback(Connection& connection, void (*body)(void*, Frame&), void* data) noexcept {
  Job* job = Job::Current();
  if (!job) return !connection.instance.muted && RunHere(connection, *connection.instance.outcome, body, data);
  bool succeeded = false;
  job->OnJsThread([&] { succeeded = RunHere(connection, job->outcome, body, data); });
  return succeeded;
}

void VetoIfWriting(Connection& connection) noexcept {
  if (connection.HasRunningStatement(true)) connection.Veto(CurrentOutcome(connection));
}

void VetoUnlessUndone(Connection& connection, int undone_since) noexcept {
  Outcome& outcome = CurrentOutcome(connection);
  if (connection.api.version >= undone_since || !outcome.running) return;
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
