// Scalar, aggregate and window functions.
#include "guards/guard_state.h"
#include "runtime/callback.h"

namespace raw {
namespace {

// sqlite3_user_data is itself a function of the engine, and SQLite passes nothing else that could tell which engine is
// calling. So each library gets callbacks of its own, which know where its copy of that function is.
std::array<std::atomic<void* (*)(sqlite3_context*)>, kMaxLibraries> user_data;

void Fail(Connection& connection, sqlite3_context* context, int undone_since) noexcept {
  connection.api.sqlite3_result_error(context, kCallbackFailed, -1);
  VetoUnlessUndone(connection, undone_since);
}

void RunScalar(Callee& callee, sqlite3_context* context, int count, sqlite3_value** values) noexcept {
  ScopedValue count_in(callee.connection.guards->function_depth, callee.connection.guards->function_depth + 1);
  bool succeeded = RunCallback(callee.connection, [&](Frame& frame) {
    frame.pointer = context;
    frame.Call(callee.id, frame.Publish(count, values));
  });
  if (!succeeded) Fail(callee.connection, context, since::UNDOES_FAILED_SCALARS);
}

// A group's state is a callee of its own, which JavaScript is asked to make before the first step.
void RunAggregate(Callee& callee, int method, sqlite3_context* context, int count, sqlite3_value** values) noexcept {
  Connection& connection = callee.connection;
  bool is_final = method == layout::FUNCTION_FINAL;
  auto* group = static_cast<int*>(connection.api.sqlite3_aggregate_context(context, is_final ? 0 : int{sizeof(int)}));
  if (!group && !is_final) return connection.api.sqlite3_result_error_nomem(context);
  ScopedValue count_in(connection.guards->function_depth, connection.guards->function_depth + 1);
  bool has_returned = false;
  bool succeeded = RunCallback(connection, [&](Frame& frame) {
    frame.pointer = context;
    if (group && !*group) *group = frame.Call(callee.id, nullptr, layout::FUNCTION_NEW_GROUP, 0).Int();
    frame.Call(callee.id, frame.Publish(count, values), method, group ? *group : 0);
    has_returned = true;
  });
  if (succeeded) return;
  // JavaScript drops the group when xFinal returns.
  if (is_final && !has_returned && group && *group) connection.callbacks.Forget(*group);
  Fail(connection, context, since::UNDOES_ALL_FAILURES);
}

struct Callbacks {
  StepFunction scalar;
  StepFunction step;
  StepFunction inverse;
  FinalFunction value;
  FinalFunction final;
};

template <int kLibrary>
struct CallbacksOf {
  static Callee& Find(sqlite3_context* context) {
    return *static_cast<Callee*>(user_data[kLibrary].load(std::memory_order_relaxed)(context));
  }
  static void Scalar(sqlite3_context* context, int count, sqlite3_value** values) {
    RunScalar(Find(context), context, count, values);
  }
  template <int kMethod>
  static void Row(sqlite3_context* context, int count, sqlite3_value** values) {
    RunAggregate(Find(context), kMethod, context, count, values);
  }
  template <int kMethod>
  static void Result(sqlite3_context* context) {
    RunAggregate(Find(context), kMethod, context, 0, nullptr);
  }
  static constexpr Callbacks kAll = {Scalar, Row<layout::FUNCTION_STEP>, Row<layout::FUNCTION_INVERSE>,
                                     Result<layout::FUNCTION_VALUE>, Result<layout::FUNCTION_FINAL>};
};

template <int... kLibraries>
constexpr std::array<Callbacks, kMaxLibraries> MakeCallbacks(std::integer_sequence<int, kLibraries...>) {
  return {CallbacksOf<kLibraries>::kAll...};
}

constexpr auto kCallbacks = MakeCallbacks(std::make_integer_sequence<int, kMaxLibraries>());

// createFunction(db, name, argumentCount, flags, one of FORM_*, callee or 0 to delete): rc
int CreateFunction(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  const Api& api = connection.api;
  Text name = call[1].String();
  int count = call[2].Int();
  int flags = call[3].Int();
  int form = call[4].Int();
  int id = call[5].Int();
  user_data[api.library] = api.sqlite3_user_data.Require();

  Callbacks callbacks = id ? kCallbacks[api.library] : Callbacks{};
  if (form == layout::FORM_SCALAR) {
    callbacks.step = nullptr;
    callbacks.final = nullptr;
  } else {
    callbacks.scalar = nullptr;
  }
  // SQLite destroys the callee even if it refuses the function.
  Callee* callee = id ? new Callee(connection, id) : nullptr;
  Destructor destroy = id ? Callee::Delete : nullptr;
  if (form == layout::FORM_WINDOW) {
    return api.sqlite3_create_window_function(connection.db(), name.get(), count, flags, callee, callbacks.step,
                                              callbacks.final, callbacks.value, callbacks.inverse, destroy);
  }
  return api.sqlite3_create_function_v2(connection.db(), name.get(), count, flags, callee, callbacks.scalar,
                                        callbacks.step, callbacks.final, destroy);
}

sqlite3_context* ContextOf(const Frame& frame) {
  if (!frame.pointer) Instance::ThrowStale();
  return static_cast<sqlite3_context*>(frame.pointer);
}

// resultText(frame, text)
void ResultText(const Call& call) {
  auto& frame = call.Get<Frame>(0);
  Text text = call[1].String();
  frame.api.sqlite3_result_text64(ContextOf(frame), text.get(), text.size(), kTransient, SQLITE_UTF8);
}

// resultBlob(frame, bytes)
void ResultBlob(const Call& call) {
  auto& frame = call.Get<Frame>(0);
  Bytes bytes = call[1].View();
  frame.api.sqlite3_result_blob64(ContextOf(frame), bytes.data, bytes.size, kTransient);
}

// setAuxdata(frame, argument, callee)
void SetAuxdata(const Call& call) {
  auto& frame = call.Get<Frame>(0);
  sqlite3_context* context = ContextOf(frame);
  int argument = call[1].Int();
  frame.api.sqlite3_set_auxdata(context, argument, new Callee(frame.connection(), call[2].Int()), Callee::Delete);
}

// getAuxdata(frame, argument): callee, or 0
napi_value GetAuxdata(const Call& call) {
  auto& frame = call.Get<Frame>(0);
  auto* callee = static_cast<Callee*>(frame.api.sqlite3_get_auxdata(ContextOf(frame), call[1].Int()));
  return call.Return(callee ? callee->id : 0);
}

const Exports kExports{Function<CreateFunction>("createFunction"), Function<ResultText, 2>("resultText"),
                       Function<ResultBlob, 2>("resultBlob"), Function<SetAuxdata, 3>("setAuxdata"),
                       Function<GetAuxdata, 2>("getAuxdata")};

}  // namespace
}  // namespace raw
