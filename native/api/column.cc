// Cells that shared memory does not hold: long ones, and conversions.
#include "runtime/call.h"
#include "runtime/statement.h"

namespace raw {
namespace {

// columnText(stmt, index): string | null
napi_value ColumnText(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  int index = call[1].Int();
  // text before bytes: the conversion changes the length
  Str text = reinterpret_cast<Str>(statement.api.sqlite3_column_text(statement.stmt(), index));
  if (!text) return call.Return(nullptr);
  return call.Return(std::string_view(text, statement.api.sqlite3_column_bytes(statement.stmt(), index)));
}

// columnBlob(stmt, index): ArrayBuffer | null
napi_value ColumnBlob(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  const Api& api = statement.api;
  int index = call[1].Int();
  if (api.sqlite3_column_type(statement.stmt(), index) == SQLITE_NULL) return call.Return(nullptr);
  // bytes before blob: it converts UTF-16 text, which would leave the pointer dangling
  size_t size = api.sqlite3_column_bytes(statement.stmt(), index);
  const void* data = api.sqlite3_column_blob(statement.stmt(), index);
  return call.Return(Bytes{size ? data : "", size});
}

const Exports kExports{Function<ColumnText, 2>("columnText"), Function<ColumnBlob, 2>("columnBlob")};

}  // namespace
}  // namespace raw
