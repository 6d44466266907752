// The commands that JavaScript writes into shared memory instead of calling: see layout.h.
#pragma once

#include <cstdint>
#include <cstring>

#include "bridge/layout.h"
#include "sqlite/api.h"

namespace raw {

struct Command {
  // This many bytes can be read after any command, whatever its size.
  static constexpr int kReadAhead = 64;

  int32_t code;
  int32_t slot;
  union {
    i64 integer;
    double real;
    int32_t size;
  };

  int kind() const { return code & ((1 << layout::INDEX_SHIFT) - 1); }
  int index() const { return code >> layout::INDEX_SHIFT; }
  Str bytes() const { return reinterpret_cast<Str>(this + 1); }

  const Command* next() const {
    if (kind() != layout::PUT_TEXT && kind() != layout::PUT_BLOB) return this + 1;
    return this + 1 + (static_cast<size_t>(size) + layout::ENTRY_BYTES - 1) / layout::ENTRY_BYTES;
  }

  void SetResult(const Api& api, sqlite3_context* context) const {
    switch (kind()) {
      case layout::PUT_INTEGER:
        return api.sqlite3_result_int64(context, integer);
      case layout::PUT_DOUBLE:
        return api.sqlite3_result_double(context, real);
      case layout::PUT_TEXT:
        return api.sqlite3_result_text64(context, bytes(), size, kTransient, SQLITE_UTF8);
      case layout::PUT_BLOB:
        return api.sqlite3_result_blob64(context, bytes(), size, kTransient);
      default:
        return api.sqlite3_result_null(context);
    }
  }
};

static_assert(sizeof(Command) == layout::ENTRY_BYTES);

}  // namespace raw
