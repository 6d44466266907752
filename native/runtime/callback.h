// The one way from SQLite into JavaScript.
//
// No exception of either language crosses SQLite's frames. The first one that a callback throws is kept in the Outcome
// of the call that led to it, and TypeScript rethrows it when that call has returned.
#pragma once

#include "bridge/commands.h"
#include "runtime/connection.h"
#include "runtime/job.h"
#include "runtime/row_batch.h"

namespace raw {

// The message that SQLite is given when a callback has thrown. Callers get the exception instead.
constexpr Str kCallbackFailed = "a JavaScript callback failed";

// One running callback. Its slot names the context, the arguments and whatever else SQLite lends for that long.
class Frame : public Resource {
 public:
  static constexpr int kKind = layout::KIND_FRAME;
  Frame(Instance& instance, Resource& owner, napi_value dispatcher)
      : Resource(kKind, owner.api, nullptr), instance_(instance), owner_(owner), dispatcher_(dispatcher) {}

  napi_env env() const { return instance_.env; }
  // Throws in a callback of an engine.
  Connection& connection() const { return instance_.Get<Connection>(owner_.slot); }

  // Calls its owner's dispatcher, which runs `callee`.
  template <class... Arguments>
  Js Call(int callee, const Arguments&... arguments) {
    napi_value values[] = {ToJs(env(), arguments)..., nullptr};
    return Dispatch(callee, values, sizeof...(arguments));
  }

  // Writes SQL values to shared memory as a row. Returns its texts, which JavaScript must be passed.
  napi_value Publish(int count, sqlite3_value** values) {
    count_ = count;
    values_ = values;
    RowBatch& batch = *instance_.shared_batch;
    batch.Clear(count);
    batch.AddRow(api, values, RowBatch::kSkipBlobs);
    if (batch.out_of_memory()) throw std::bad_alloc();
    napi_value texts = batch.Publish(instance_);
    return texts ? texts : ToJs(env(), nullptr);
  }

  // Carries out what the callback has queued, which mostly is one number as its result.
  void Flush() {
    auto& first = *reinterpret_cast<const Command*>(instance_.Region(layout::QUEUE_START));
    if (instance_.header[layout::QUEUED] != layout::ENTRY_BYTES || first.slot != slot || !pointer)
      return instance_.Flush();
    instance_.header[layout::QUEUED] = 0;
    first.SetResult(api, static_cast<sqlite3_context*>(pointer));
  }

  // Makes one more value reachable, and returns its index, or -1 for null.
  int Lend(sqlite3_value* value) { return value ? count_ + loans_.Add(value) : -1; }
  sqlite3_value* ValueAt(int index) override { return index < count_ ? values_[index] : loans_.At(index - count_); }

 private:
  Js Dispatch(int callee, const napi_value* arguments, size_t count) {
    if (!dispatcher_) Instance::ThrowStale();
    instance_.header[layout::CALLEE] = callee;
    instance_.header[layout::FRAME] = slot;
    ScopedValue<Instance*> leave(instance_.calling, nullptr);
    napi_value result;
    Check(napi_call_function(env(), dispatcher_, dispatcher_, count, arguments, &result));
    return {env(), result};
  }

  Instance& instance_;
  Resource& owner_;
  napi_value dispatcher_;
  int count_ = 0;
  sqlite3_value** values_ = nullptr;
  Loans loans_;
};

// Gives a slot to a resource on the stack.
class Lent : Pinned {
 public:
  Lent(Instance& instance, Resource& resource) : instance_(instance), resource_(resource) { instance.Lend(resource); }
  ~Lent() { instance_.Unlend(resource_); }

 private:
  Instance& instance_;
  Resource& resource_;
};

// The user data of something that SQLite keeps for JavaScript: a function, a collation, a module, auxiliary data.
struct Callee : Pinned {
  Callee(Connection& connection, int id) : connection(connection), id(id) {}
  ~Callee() { connection.callbacks.Forget(id); }

  static void Delete(void* callee) noexcept { delete static_cast<Callee*>(callee); }

  Connection& connection;
  const int id;
};

// From here on, an `Owner` is an Engine or a Connection.

// The outcome of the call or job on whose behalf this thread is inside SQLite.
template <class Owner>
Outcome& CurrentOutcome(Owner& owner) {
  Job* job = Job::Current();
  return job ? job->outcome : *owner.instance.outcome;
}

// The rare turns of RunHere. `outer` is the outcome of the call that led to the callback.

// Keeps the exception that is being handled, unless an earlier one is kept.
void KeepFailure(Instance& instance, Outcome& outer);
// Throws if a write is running. SQLite would tell only a cursor that is already open of the rollback, and write through
// any other outside a transaction.
void RefuseRolledBackWrite(Connection& connection, Outcome& outer);
// Catching the error of a vetoed write does not save the transaction, so the outer call must hear of it too.
void PassOnVeto(Connection& connection, Outcome& outer);

template <class Body>
void RunBody(Engine&, Outcome&, Frame& frame, Body& body) {
  body(frame);
}

template <class Body>
void RunBody(Connection& connection, Outcome& outer, Frame& frame, Body& body) {
  // A virtual table can be called from SQL of the addon's own, but what it runs is the user's.
  ScopedValue show(connection.internal, false);
  unsigned rollbacks = connection.hooks.rollbacks();
  body(frame);
  if (connection.hooks.rollbacks() != rollbacks) RefuseRolledBackWrite(connection, outer);
}

// RunCallback, once on the JavaScript thread. A template, since a SQL function comes this way for every row.
template <class Owner, class Body>
bool RunHere(Owner& owner, Outcome& outer, Body& body) noexcept try {
  Instance& instance = owner.instance;
  int32_t* header = instance.header;
  std::optional<SharedScope> own_scope;
  SharedScope& scope = outer.scope ? *outer.scope : own_scope.emplace();
  scope.Use(instance.env);
  if (scope.dispatcher_of != &owner.callbacks) {
    scope.dispatcher = owner.callbacks.dispatcher.Get();
    scope.dispatcher_of = &owner.callbacks;
  }
  bool succeeded = true;
  {
    Outcome inner;
    ScopedValue nest(instance.outcome, &inner);
    ScopedValue count_all(instance.callback_depth, instance.callback_depth + 1);
    ScopedValue count_own(owner.callbacks.depth, owner.callbacks.depth + 1);
    Frame frame(instance, owner, scope.dispatcher);
    Lent slot(instance, frame);
    header[layout::THROWN] = header[layout::ROW_OWNER] = 0;
    try {
      RunBody(owner, outer, frame, body);
    } catch (...) {
      succeeded = false;
      KeepFailure(instance, outer);
    }
    frame.Flush();  // While the frame still has its slot
  }
  if constexpr (std::is_same_v<Owner, Connection>) {
    if (owner.veto.active()) PassOnVeto(owner, outer);
  }
  header[layout::ROW_OWNER] = 0;
  header[layout::THROWN] = instance.outcome->thrown != nullptr;
  return succeeded;
} catch (...) {
  return false;
}

// Runs `body(frame)` on the JavaScript thread. Returns false if it threw, or if no JavaScript may run.
template <class Owner, class Body>
bool RunCallback(Owner& owner, Body body) noexcept {
  Job* job = Job::Current();
  if (!job) return !owner.instance.muted && RunHere(owner, *owner.instance.outcome, body);
  bool succeeded = false;
  job->OnJsThread([&] { succeeded = RunHere(owner, job->outcome, body); });
  return succeeded;
}

// Runs a callback whose result is an int, and returns `if_failed` in its place if it fails.
template <class Owner, class... Arguments>
int Ask(Owner& owner, int if_failed, int callee, const Arguments&... arguments) noexcept {
  int answer = if_failed;
  RunCallback(owner, [&](Frame& frame) { answer = frame.Call(callee, arguments...).Int(); });
  return answer;
}

// For a callback that has failed and cannot say so: vetoes the transaction if a statement is writing.
void VetoIfWriting(Connection& connection) noexcept;

// For a callback that has failed its statement: vetoes the transaction if the engine would keep half of that write.
// SQLite undoes only the kinds of failure that it foresees. `undone_since` is one of since::UNDOES_*.
void VetoUnlessUndone(Connection& connection, int undone_since) noexcept;

}  // namespace raw
