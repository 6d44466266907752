// The one way from SQLite into JavaScript.
//
// No exception of either language crosses SQLite's frames. The first one that a callback throws is kept in the Outcome
// of the call that led to it, and TypeScript rethrows it when that call has returned.
#pragma once

#include "connection.h"
#include "job.h"

namespace raw {

// The message that SQLite is given when a callback has thrown. Callers get the exception instead.
constexpr Str kCallbackFailed = "a JavaScript callback failed";

// One running callback. Its slot names the context, the arguments and whatever else SQLite lends for that long.
class Frame : public Resource {
 public:
  static constexpr int kKind = layout::KIND_FRAME;
  Frame(Connection& connection, napi_value dispatcher)
      : Resource(kKind, connection.api, nullptr), connection(connection), dispatcher_(dispatcher) {}

  napi_env env() const { return connection.instance.env; }

  // Calls the connection's dispatcher, which runs `callee`.
  template <class... Arguments>
  Js Call(int callee, const Arguments&... arguments) {
    napi_value values[] = {ToJs(env(), arguments)..., nullptr};
    return Dispatch(callee, values, sizeof...(arguments));
  }

  // Writes SQL values to shared memory as a row. Returns its texts, which JavaScript must be passed.
  napi_value Publish(int count, sqlite3_value** values);

  // Makes one more value reachable, and returns its index, or -1 for null.
  int Lend(sqlite3_value* value) { return value ? count_ + loans_.Add(value) : -1; }
  sqlite3_value* ValueAt(int index) override { return index < count_ ? values_[index] : loans_.At(index - count_); }

  Connection& connection;

 private:
  Js Dispatch(int callee, const napi_value* arguments, size_t count) {
    if (!dispatcher_) Instance::ThrowStale();
    connection.instance.header[layout::CALLEE] = callee;
    connection.instance.header[layout::FRAME] = slot;
    napi_value result;
    Check(napi_call_function(env(), dispatcher_, dispatcher_, count, arguments, &result));
    return {env(), result};
  }

  napi_value dispatcher_;
  int count_ = 0;
  sqlite3_value** values_ = nullptr;
  Loans loans_;
};

// Gives a slot to a resource on the stack.
class Lent {
 public:
  Lent(Instance& instance, Resource& resource) : instance_(instance), resource_(resource) { instance.Lend(resource); }
  ~Lent() { instance_.Unlend(resource_); }
  Lent(const Lent&) = delete;
  Lent& operator=(const Lent&) = delete;

 private:
  Instance& instance_;
  Resource& resource_;
};

// The user data of something that SQLite keeps for JavaScript: a function, a collation, a module, auxiliary data.
struct Callee {
  Callee(Connection& connection, int id) : connection(connection), id(id) {}
  ~Callee() { connection.Forget(id); }
  Callee(const Callee&) = delete;
  Callee& operator=(const Callee&) = delete;

  static void Delete(void* callee) noexcept { delete static_cast<Callee*>(callee); }

  Connection& connection;
  const int id;
};

// The outcome of the call or job on whose behalf this thread is inside SQLite.
inline Outcome& CurrentOutcome(Connection& connection) {
  Job* job = Job::Current();
  return job ? job->outcome : *connection.instance.outcome;
}

bool RunCallback(Connection& connection, void (*body)(void*, Frame&), void* data) noexcept;

// Runs `body(frame)` on the JavaScript thread. Returns false if it threw, or if no JavaScript may run.
template <class Body>
bool RunCallback(Connection& connection, Body body) noexcept {
  return RunCallback(
      connection, [](void* data, Frame& frame) { (*static_cast<Body*>(data))(frame); }, &body);
}

// Runs a callback whose result is an int, and returns `if_failed` in its place if it fails.
template <class... Arguments>
int Ask(Connection& connection, int if_failed, int callee, const Arguments&... arguments) noexcept {
  int answer = if_failed;
  RunCallback(connection, [&](Frame& frame) { answer = frame.Call(callee, arguments...).Int(); });
  return answer;
}

// For a callback that has failed and cannot say so: vetoes the transaction if a statement is writing.
void VetoIfWriting(Connection& connection) noexcept;

// Inside a transaction, SQLite undoes a write that fails halfway only if it has foreseen that kind of failure. These
// versions foresee one in a scalar function, and one in an aggregate or in a virtual table's cursor.
constexpr int kUndoesScalars = 3032000;
constexpr int kUndoesAll = 3055000;

// For a callback that has failed its statement: vetoes the transaction if the engine would keep half of that write.
void VetoUnlessUndone(Connection& connection, int undone_since) noexcept;

}  // namespace raw
