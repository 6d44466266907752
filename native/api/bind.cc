// The values that are too large for the queue.
#include "runtime/call.h"
#include "runtime/statement.h"

namespace raw {
namespace {

// flush(): the way in has done it all
napi_value Flush(const Call&) { return nullptr; }

// bindText(stmt, index, text): rc
napi_value BindText(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  auto* bind = statement.api.sqlite3_bind_text64.Require();
  int index = call[1].Int();
  Text text = call[2].String();
  // SQLite frees it even if the bind fails. But old engines keep a text of their own that they refuse as too long.
  size_t limit = statement.api.sqlite3_limit(statement.connection.db(), SQLITE_LIMIT_LENGTH, -1);
  statement.Hold(index, text.size());
  Destructor destructor = text.size() <= limit ? text.Release() : nullptr;
  return call.Return(
      bind(statement.stmt(), index, text.get(), text.size(), destructor ? destructor : kTransient, SQLITE_UTF8));
}

// bindBlob(stmt, index, bytes): rc
napi_value BindBlob(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  Bytes bytes = call[2].View();
  statement.Hold(call[1].Int(), bytes.size);
  return call.Return(
      statement.api.sqlite3_bind_blob64(statement.stmt(), call[1].Int(), bytes.data, bytes.size, kTransient));
}

// clearBindings(stmt): rc
napi_value ClearBindings(const Call& call) { return call.Return(call.Get<Statement>(0).ClearBindings()); }

}  // namespace

void ExportBind(Exports& exports) {
  exports.Add<Flush, 0>("flush");
  exports.Add<ClearBindings, 1>("clearBindings");
  exports.Add<BindText, 3>("bindText");
  exports.Add<BindBlob, 3>("bindBlob");
}

}  // namespace raw
