// The values that are too large for the queue.
#include <climits>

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

// bindArray(stmt, index, one of SQLITE_CARRAY_*, the items' bytes in a row, the size of each blob): rc
int BindArray(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  int type = call[2].Int();
  Bytes bytes = call[3].View();
  auto bind = [&](const void* items, size_t count) {
    if (count > INT_MAX) return int{SQLITE_TOOBIG};
    statement.Hold(call[1].Int(), bytes.size);
    // Before 3.55, the copy of an empty list counts as out of memory.
    Destructor destructor = count > 0 ? kTransient : nullptr;
    return statement.api.sqlite3_carray_bind(statement.stmt(), call[1].Int(), const_cast<void*>(items),
                                             static_cast<int>(count), type, destructor);
  };
  if (type < SQLITE_CARRAY_TEXT) return bind(bytes.data, bytes.size / (type == SQLITE_CARRAY_INT32 ? 4 : 8));

  std::vector<Bytes> blobs;  // Each is laid out as a struct iovec
  std::vector<Str> texts;
  Str next = static_cast<Str>(bytes.data);
  if (type == SQLITE_CARRAY_TEXT) {
    for (Str end = next + bytes.size; next < end; next += std::strlen(next) + 1) texts.push_back(next);
    return bind(texts.data(), texts.size());
  }
  for (uint32_t i = 0, count = call[4].Length(); i < count; i++, next += blobs.back().size) {
    blobs.push_back({next, static_cast<size_t>(call[4][i].Int64())});
  }
  return bind(blobs.data(), blobs.size());
}

// clearBindings(stmt): rc
napi_value ClearBindings(const Call& call) { return call.Return(call.Get<Statement>(0).ClearBindings()); }

const Exports kExports{Function<Flush, 0>("flush"), Function<ClearBindings, 1>("clearBindings"),
                       Function<BindText, 3>("bindText"), Function<BindBlob, 3>("bindBlob"),
                       Function<BindArray>("bindArray")};

}  // namespace
}  // namespace raw
