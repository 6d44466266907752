// Rows on their way to shared memory.
//
// They are written in place unless JavaScript can run before they are published, and use that memory for other rows:
// in a callback between two steps, or during an async job.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "instance.h"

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
    narrow_size_ = wide_size_ = blob_size_ = 0;
    has_unread_ = out_of_memory_ = false;
  }

  void AddRow(const Api& api, sqlite3_stmt* stmt, Conversion conversion);
  void AddRow(const Api& api, sqlite3_value** values);

  int rows() const { return rows_; }
  bool out_of_memory() const { return out_of_memory_; }

  // Whether the statement must stay on this row, so that JavaScript can read a cell from the engine.
  bool has_unread() const { return has_unread_; }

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
