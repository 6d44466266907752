// Virtual tables. A module, each of its tables and each of their cursors is a callee, called with one of VTAB_*.
// JavaScript answers with the method's value, or with [rc, message] if the method has failed.
#include "guards/guard_state.h"
#include "runtime/callback.h"
#include "sqlite/structs.h"

namespace raw {
namespace {

struct Module {
  Module(Connection& connection, int id) : callee(connection, id) {}
  abi::Module methods{};
  Callee callee;
};

// Shared with the tables: some versions of SQLite destroy a module just before they call its xDisconnect.
using SharedModule = std::shared_ptr<Module>;

// A module's user data. Out of memory, SQLite can keep a module that it has refused, and so destroy it twice.
struct Registration {
  SharedModule module;
  bool is_accepted = false;

  static void Destroy(void* data) noexcept {
    if (static_cast<Registration*>(data)->is_accepted) delete static_cast<Registration*>(data);
  }
};

struct Table : abi::Vtab {
  explicit Table(SharedModule module) : abi::Vtab{}, module(std::move(module)) {}
  ~Table() { connection().api.sqlite3_free(zErrMsg); }
  Connection& connection() const { return module->callee.connection; }
  SharedModule module;
  int id = 0;
};

struct Cursor : abi::VtabCursor {
  int id;
};

Table& Of(abi::Vtab* table) { return *static_cast<Table*>(table); }
Table& Of(abi::VtabCursor* cursor) { return Of(cursor->pVtab); }
int IdOf(abi::Vtab* table) { return Of(table).id; }
int IdOf(abi::VtabCursor* cursor) { return static_cast<Cursor*>(cursor)->id; }

void SetMessage(const Api& api, char** message, Str text) {
  api.sqlite3_free(*message);
  *message = text ? api.sqlite3_mprintf("%s", text) : nullptr;
}

// Runs `call(frame)`, and gives its value to `read` unless it has failed.
template <class CallMethod, class Read>
int Run(Table& table, char** message, CallMethod call, Read read) noexcept {
  const Api& api = table.connection().api;
  int rc = SQLITE_OK;
  bool succeeded = RunCallback(table.connection(), [&](Frame& frame) {
    Js answer = call(frame);
    if (!answer.Is(napi_object)) return void(read(answer));
    rc = answer[0].Int();
    SetMessage(api, message, answer[1].String().get());
  });
  if (succeeded) return rc;
  SetMessage(api, message, kCallbackFailed);
  return SQLITE_ERROR;
}

// The same, for a method that reads rows.
template <class CallMethod, class Read>
int RunRead(Table& table, CallMethod call, Read read) noexcept {
  Connection& connection = table.connection();
  ScopedValue count_in(connection.guards->function_depth, connection.guards->function_depth + 1);
  int rc = Run(table, &table.zErrMsg, call, read);
  if (rc != SQLITE_OK && CurrentOutcome(connection).thrown) VetoUnlessUndone(connection, since::UNDOES_ALL_FAILURES);
  return rc;
}

void Ignore(Js) {}

// A method that passes its arguments as they are, and has no value.
template <int kMethod, class Subject, class... Arguments>
int Simple(Subject* subject, Arguments... arguments) noexcept {
  auto call = [&](Frame& frame) { return frame.Call(IdOf(subject), kMethod, arguments...); };
  return Run(Of(subject), &Of(subject).zErrMsg, call, Ignore);
}

template <int kMethod>
int Construct(sqlite3*, void* data, int count, const Str* arguments, abi::Vtab** out, char** message) noexcept {
  std::unique_ptr<Table> table(new (std::nothrow) Table(static_cast<Registration*>(data)->module));
  if (!table) return SQLITE_NOMEM;
  auto call = [&](Frame& frame) {
    return frame.Call(table->module->callee.id, kMethod, std::vector<Str>(arguments, arguments + count));
  };
  int rc = Run(*table, message, call, [&](Js id) { table->id = id.Int(); });
  if (rc == SQLITE_OK) *out = table.release();
  return rc;
}

// JavaScript drops a table or a cursor when its last method has succeeded, and is told to otherwise.
int Disconnect(abi::Vtab* table) noexcept {
  if (Simple<layout::VTAB_DISCONNECT>(table) != SQLITE_OK) Of(table).connection().callbacks.Forget(IdOf(table));
  delete &Of(table);
  return SQLITE_OK;
}

// This one can still fail after JavaScript has answered, if it has rolled back, so the table is always let go from
// here.
int Destroy(abi::Vtab* table) noexcept {
  int rc = Simple<layout::VTAB_DESTROY>(table);
  if (rc != SQLITE_OK) return rc;
  Of(table).connection().callbacks.Forget(IdOf(table));
  delete &Of(table);
  return rc;
}

int Open(abi::Vtab* table, abi::VtabCursor** out) noexcept {
  std::unique_ptr<Cursor> cursor(new (std::nothrow) Cursor{});
  if (!cursor) return SQLITE_NOMEM;
  auto call = [&](Frame& frame) { return frame.Call(IdOf(table), layout::VTAB_OPEN); };
  int rc = RunRead(Of(table), call, [&](Js id) { cursor->id = id.Int(); });
  if (rc == SQLITE_OK) *out = cursor.release();
  return rc;
}

int Close(abi::VtabCursor* cursor) noexcept {
  if (Simple<layout::VTAB_CLOSE>(cursor) != SQLITE_OK) Of(cursor).connection().callbacks.Forget(IdOf(cursor));
  delete static_cast<Cursor*>(cursor);
  return SQLITE_OK;
}

int BestIndex(abi::Vtab* table, abi::IndexInfo* info) noexcept {
  auto call = [&](Frame& frame) {
    std::vector<int> constraints;
    std::vector<int> order;
    for (int i = 0; i < info->nConstraint; i++) {
      const auto& each = info->aConstraint[i];
      constraints.insert(constraints.end(), {each.iColumn, each.op, each.usable});
    }
    for (int i = 0; i < info->nOrderBy; i++) {
      order.insert(order.end(), {info->aOrderBy[i].iColumn, info->aOrderBy[i].desc});
    }
    frame.pointer = info;
    u64 used = frame.api.Has(since::TELLS_USED_COLUMNS) ? info->colUsed : ~u64{0};
    return frame.Call(IdOf(table), layout::VTAB_BEST_INDEX, constraints, order, used, info->estimatedCost,
                      info->estimatedRows);
  };
  return Run(Of(table), &table->zErrMsg, call, Ignore);
}

// setPlan(frame, [argvIndex, omit, ...], idxNum, idxStr, orderByConsumed, estimatedCost, estimatedRows, idxFlags)
void SetPlan(const Call& call) {
  auto& frame = call.Get<Frame>(0);
  auto& info = *static_cast<abi::IndexInfo*>(frame.pointer);
  for (int i = 0; i < info.nConstraint; i++) {
    info.aConstraintUsage[i] = {call[1][2 * i].Int(), static_cast<unsigned char>(call[1][2 * i + 1].Int() != 0)};
  }
  info.idxNum = call[2].Int();
  info.orderByConsumed = call[4].Int();
  info.estimatedCost = call[5].Double();
  info.estimatedRows = call[6].Int64();
  info.idxFlags = call[7].Int();
  if (Text text = call[3].String(); text.get()) {
    info.idxStr = frame.api.sqlite3_mprintf("%s", text.get());
    if (!info.idxStr) throw std::bad_alloc();
    info.needToFreeIdxStr = 1;
  }
}

int Filter(abi::VtabCursor* cursor, int number, Str text, int count, sqlite3_value** values) noexcept {
  auto call = [&](Frame& frame) {
    return frame.Call(IdOf(cursor), layout::VTAB_FILTER, frame.Publish(count, values), number, text);
  };
  return RunRead(Of(cursor), call, Ignore);
}

int Next(abi::VtabCursor* cursor) noexcept {
  auto call = [&](Frame& frame) { return frame.Call(IdOf(cursor), layout::VTAB_NEXT); };
  return RunRead(Of(cursor), call, Ignore);
}

int Eof(abi::VtabCursor* cursor) noexcept {
  Connection& connection = Of(cursor).connection();
  ScopedValue count_in(connection.guards->function_depth, connection.guards->function_depth + 1);
  int eof = Ask(connection, -1, IdOf(cursor), layout::VTAB_EOF);
  // To SQLite a failure here looks like the end of the rows.
  if (eof < 0) VetoIfWriting(connection);
  return eof != 0;
}

int Column(abi::VtabCursor* cursor, sqlite3_context* context, int column) noexcept {
  auto call = [&](Frame& frame) {
    frame.pointer = context;
    return frame.Call(IdOf(cursor), layout::VTAB_COLUMN, column);
  };
  return RunRead(Of(cursor), call, Ignore);
}

int Rowid(abi::VtabCursor* cursor, i64* rowid) noexcept {
  auto call = [&](Frame& frame) { return frame.Call(IdOf(cursor), layout::VTAB_ROWID); };
  return RunRead(Of(cursor), call, [&](Js value) { *rowid = value.Int64(); });
}

int Update(abi::Vtab* table, int count, sqlite3_value** values, i64* rowid) noexcept {
  auto call = [&](Frame& frame) { return frame.Call(IdOf(table), layout::VTAB_UPDATE, frame.Publish(count, values)); };
  return Run(Of(table), &table->zErrMsg, call, [&](Js value) { *rowid = value.Int64(); });
}

int Integrity(abi::Vtab* table, Str schema, Str name, int flags, char** finding) noexcept {
  auto call = [&](Frame& frame) { return frame.Call(IdOf(table), layout::VTAB_INTEGRITY, schema, name, flags); };
  auto read = [&](Js text) { SetMessage(Of(table).connection().api, finding, text.String().get()); };
  return Run(Of(table), finding, call, read);
}

abi::Module MakeMethods(int present, bool is_eponymous) {
  auto optional = [present](int method, auto function) { return present & (1 << method) ? function : nullptr; };
  auto connect = Construct<layout::VTAB_CONNECT>;
  return {4,
          // SQLite knows an eponymous module by its two constructors being one pointer.
          optional(layout::VTAB_CREATE, is_eponymous ? connect : Construct<layout::VTAB_CREATE>), connect, BestIndex,
          Disconnect, Destroy, Open, Close, Filter, Next, Eof, Column, Rowid, optional(layout::VTAB_UPDATE, Update),
          optional(layout::VTAB_BEGIN, &Simple<layout::VTAB_BEGIN, abi::Vtab>),
          optional(layout::VTAB_SYNC, &Simple<layout::VTAB_SYNC, abi::Vtab>),
          optional(layout::VTAB_COMMIT, &Simple<layout::VTAB_COMMIT, abi::Vtab>),
          optional(layout::VTAB_ROLLBACK, &Simple<layout::VTAB_ROLLBACK, abi::Vtab>), nullptr,
          optional(layout::VTAB_RENAME, &Simple<layout::VTAB_RENAME, abi::Vtab, Str>),
          optional(layout::VTAB_SAVEPOINT, &Simple<layout::VTAB_SAVEPOINT, abi::Vtab, int>),
          optional(layout::VTAB_RELEASE, &Simple<layout::VTAB_RELEASE, abi::Vtab, int>),
          optional(layout::VTAB_ROLLBACK_TO, &Simple<layout::VTAB_ROLLBACK_TO, abi::Vtab, int>), nullptr,
          optional(layout::VTAB_INTEGRITY, Integrity)};
}

// createModule(db, name, callee or 0 to delete, a bit for each method present, isEponymous): rc
int CreateModule(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  auto* create = connection.api.sqlite3_create_module_v2.Require();
  Text name = call[1].String();
  int id = call[2].Int();
  if (!id) return create(connection.db(), name.get(), nullptr, nullptr, nullptr);

  auto module = std::make_shared<Module>(connection, id);
  module->methods = MakeMethods(call[3].Int(), call[4].Bool());
  auto* methods = reinterpret_cast<const sqlite3_module*>(&module->methods);
  auto* registration = new Registration{module};
  int rc = create(connection.db(), name.get(), methods, registration, Registration::Destroy);
  registration->is_accepted = rc == SQLITE_OK;
  if (rc != SQLITE_OK) connection.Keep(std::shared_ptr<Registration>(registration));
  return rc;
}

// expireStatements(db): whether all will be prepared again before their next step
bool ExpireStatements(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  call.instance.ReclaimChildren(connection);
  if (connection.HasRunningStatement(false)) return false;
  connection.hooks.ExpireStatements();
  return true;
}

// dropModules(db, names to keep): rc
int DropModules(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  std::vector<std::string> names;
  for (uint32_t i = 0; i < call[1].Length(); i++) names.emplace_back(call[1][i].String().get());
  std::vector<Str> pointers;
  for (const std::string& name : names) pointers.push_back(name.c_str());
  pointers.push_back(nullptr);
  return connection.api.sqlite3_drop_modules(connection.db(), pointers.data());
}

// vtabConfig(db, op, value): rc
int Configure(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  return connection.api.sqlite3_vtab_config(connection.db(), call[1].Int(), call[2].Int());
}

// vtabIn(frame, value, isFirst): [rc, index in the frame]
napi_value WalkList(const Call& call) {
  auto& frame = call.Get<Frame>(0);
  auto& move = call[2].Bool() ? frame.api.sqlite3_vtab_in_first : frame.api.sqlite3_vtab_in_next;
  sqlite3_value* item = nullptr;
  int rc = move(call.Value(1).second, &item);
  return call.ReturnTuple(rc, frame.Lend(item));
}

// vtabRhsValue(frame, constraint): [rc, index in the frame]
napi_value RhsValue(const Call& call) {
  auto& frame = call.Get<Frame>(0);
  sqlite3_value* value = nullptr;
  int rc = frame.api.sqlite3_vtab_rhs_value(static_cast<sqlite3_index_info*>(frame.pointer), call[1].Int(), &value);
  return call.ReturnTuple(rc, frame.Lend(value));
}

const Exports kExports{Function<CreateModule>("createModule"), Function<ExpireStatements>("expireStatements"),
                       Function<DropModules>("dropModules"),   Function<SetPlan>("setPlan"),
                       Function<Configure>("vtabConfig"),      Function<WalkList>("vtabIn"),
                       Function<RhsValue>("vtabRhsValue")};

}  // namespace
}  // namespace raw
