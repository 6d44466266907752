// The values that are too large for the queue.
#include "runtime/call.h"
#include "runtime/statement.h"

namespace raw {
namespace {

// flush(): the way in has done it all
void Flush(const Call&) {}

// bindText(stmt, index, text): rc
int BindText(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  auto* bind = statement.api.sqlite3_bind_text64.Require();
  int index = call[1].Int();
  Text text = call[2].String();
  // SQLite frees it even if the bind fails. But old engines keep a text of their own that they refuse as too long.
  size_t limit = statement.api.sqlite3_limit(statement.connection.db(), SQLITE_LIMIT_LENGTH, -1);
  statement.Hold(index, text.size());
  Destructor destructor = text.size() <= limit ? text.Release() : nullptr;
  return bind(statement.stmt(), index, text.get(), text.size(), destructor ? destructor : kTransient, SQLITE_UTF8);
}

// bindBlob(stmt, index, bytes): rc
int BindBlob(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  Bytes bytes = call[2].View();
  statement.Hold(call[1].Int(), bytes.size);
  return statement.api.sqlite3_bind_blob64(statement.stmt(), call[1].Int(), bytes.data, bytes.size, kTransient);
}

// clearBindings(stmt): rc
napi_value ClearBindings(const Call& call) { return call.Return(call.Get<Statement>(0).ClearBindings()); }

const Exports kExports{Function<Flush, 0>("flush"), Function<ClearBindings, 1>("clearBindings"),
                       Function<BindText, 3>("bindText"), Function<BindBlob, 3>("bindBlob")};

}  // namespace
}  // namespace raw
