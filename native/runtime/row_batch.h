// Rows on their way to shared memory.
//
// They are written in place unless JavaScript can run before they are published, and use that memory for other rows:
// in a callback between two steps, or during an async job.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/utf8.h"
#include "runtime/instance.h"

namespace raw {

class RowBatch {
 public:
  enum Conversion {
    kKeepEncoding,  // The caller can still ask for the text's bytes, which would show a change of encoding
    kMayConvert,
    kSkipBlobs,  // As kKeepEncoding, and every blob stays in the engine
  };

  // A batch with memory of its own.
  RowBatch() : blobs_(own_blobs_) {}
  // The batch that writes in place.
  explicit RowBatch(Instance& instance)
      : cells_(reinterpret_cast<Cell*>(instance.Region(layout::CELLS_START))),
        capacity_(layout::MAX_CELLS),
        blobs_(reinterpret_cast<char*>(instance.Region(layout::BLOBS_START))) {}

  void Clear(int columns) {
    columns_ = columns;
    rows_ = cell_count_ = 0;
    narrow_size_ = wide_size_ = blob_size_ = unread_size_ = 0;
    has_unread_ = out_of_memory_ = false;
  }

  void AddRow(const Api& api, sqlite3_value* const* values, Conversion conversion);

  int columns() const { return columns_; }
  int rows() const { return rows_; }
  bool out_of_memory() const { return out_of_memory_; }

  // Whether the statement must stay on this row, so that JavaScript can read a cell from the engine.
  bool has_unread() const { return has_unread_; }
  // The bytes of such cells, as far as they are known.
  size_t unread_size() const { return unread_size_; }

  // Whether the next row may not fit.
  bool IsFull() const {
    return cell_count_ + columns_ > kBatchCells || narrow_size_ > kStringBytes * 3 / 4 ||
           wide_size_ > kStringBytes / 2 * 3 / 4 || blob_size_ > layout::BLOBS_BYTES * 3 / 4;
  }

  // Copies the rows to shared memory. Returns the narrow texts, or else the wide texts, or else null.
  napi_value Publish(Instance& instance) const;
  napi_value WideTexts(napi_env env) const;

 private:
  // A slice keeps its parent string alive, so this is the most memory that a kept cell can hold on to.
  static constexpr size_t kStringBytes = 16384;
  // Longer cells are left in the engine, and cost nothing unless they are read.
  static constexpr size_t kLongestText = 4096;
  static constexpr size_t kLongestBlob = 1024;
  static constexpr int kBatchCells = 4096;

  struct Span {
    int32_t start;
    int32_t end;
  };

  struct Cell {
    int32_t kind;
    int32_t unused;
    union {
      i64 integer;
      double real;
      Span span;
    };
  };
  static_assert(sizeof(Cell) == layout::ENTRY_BYTES);

  Cell* NewRow();
  void Grow();
  void Read(const Api& api, sqlite3_value* value, Conversion conversion, Cell& cell);
  int ReadText(const Api& api, sqlite3_value* value, Conversion conversion, Span& span);
  int ReadForeignText(std::string_view text, Span& span);
  int ReadBlob(const Api& api, sqlite3_value* value, Span& span);
  static Span Take(size_t& used, size_t size);

  int columns_;
  int rows_;
  int cell_count_;
  size_t narrow_size_;
  size_t wide_size_;
  size_t blob_size_;
  size_t unread_size_;
  bool has_unread_;
  bool out_of_memory_;
  Cell* cells_ = nullptr;
  int capacity_ = 0;
  char* blobs_;
  std::vector<Cell> own_cells_;
  char narrow_[kStringBytes];
  char16_t wide_[kStringBytes / 2];
  char own_blobs_[layout::BLOBS_BYTES];
};

// What follows runs for every cell, and so is here to be inlined. An engine loads only if it has these value calls.

inline RowBatch::Span RowBatch::Take(size_t& used, size_t size) {
  Span span{static_cast<int32_t>(used), static_cast<int32_t>(used + size)};
  used += size;
  return span;
}

inline int RowBatch::ReadText(const Api& api, sqlite3_value* value, Conversion conversion, Span& span) {
  if (conversion != kMayConvert && !(api.sqlite3_value_encoding && api.sqlite3_value_encoding(value) == SQLITE_UTF8)) {
    return layout::CELL_UNREAD_TEXT;
  }
  // bytes before text: it converts to UTF-8 as well, but does not copy a long text to terminate it
  size_t size = api.sqlite3_value_bytes.pointer(value);
  if (size > kLongestText || narrow_size_ + size > kStringBytes) {
    unread_size_ += size;
    return layout::CELL_UNREAD_TEXT;
  }
  Str data = reinterpret_cast<Str>(api.sqlite3_value_text.pointer(value));
  if (!data) {
    out_of_memory_ = true;
    return layout::CELL_NULL;
  }

  if (!CopyIfAscii({data, size}, narrow_ + narrow_size_)) return ReadForeignText({data, size}, span);
  span = Take(narrow_size_, size);
  return layout::CELL_TEXT;
}

inline void RowBatch::Read(const Api& api, sqlite3_value* value, Conversion conversion, Cell& cell) {
  switch (cell.kind = api.sqlite3_value_type.pointer(value)) {
    case SQLITE_INTEGER:
      cell.integer = api.sqlite3_value_int64.pointer(value);
      break;
    case SQLITE_FLOAT:
      cell.real = api.sqlite3_value_double.pointer(value);
      break;
    case SQLITE_TEXT:
      cell.kind = ReadText(api, value, conversion, cell.span);
      has_unread_ |= cell.kind == layout::CELL_UNREAD_TEXT;
      break;
    case SQLITE_BLOB:
      // Reading a zeroblob expands it, which changes what older engines give as its text.
      if (conversion == kKeepEncoding && !api.sqlite3_value_encoding) conversion = kSkipBlobs;
      cell.kind = conversion == kSkipBlobs ? layout::CELL_UNREAD_BLOB : ReadBlob(api, value, cell.span);
      has_unread_ |= cell.kind == layout::CELL_UNREAD_BLOB;
      break;
  }
}

inline RowBatch::Cell* RowBatch::NewRow() {
  if (cell_count_ + columns_ > capacity_) Grow();
  rows_++;
  return cells_ + std::exchange(cell_count_, cell_count_ + columns_);
}

inline void RowBatch::AddRow(const Api& api, sqlite3_value* const* values, Conversion conversion) {
  Cell* cells = NewRow();
  for (int i = 0, count = columns_; i < count; i++) Read(api, values[i], conversion, cells[i]);
}

// A batch from the instance's pool, for one call or job.
class BorrowedBatch {
 public:
  explicit BorrowedBatch(Instance& instance) : pool_(instance.spare_batches) {
    if (pool_.empty()) pool_.emplace_back(new RowBatch);
    batch_ = std::move(pool_.back());
    pool_.pop_back();
  }
  ~BorrowedBatch() { pool_.push_back(std::move(batch_)); }
  RowBatch& operator*() const { return *batch_; }
  RowBatch* operator->() const { return batch_.get(); }

 private:
  std::vector<std::unique_ptr<RowBatch>>& pool_;
  std::unique_ptr<RowBatch> batch_;
};

}  // namespace raw
