#include "rows.h"

#include <algorithm>
#include <cstring>

#include "text.h"

namespace raw {

RowBatch::Span RowBatch::Take(size_t& used, size_t size) {
  Span span{static_cast<int32_t>(used), static_cast<int32_t>(used + size)};
  used += size;
  return span;
}

inline int RowBatch::ReadText(const Api& api, sqlite3_value* value, Conversion conversion, Span& span) {
  if (conversion != kMayConvert && !(api.sqlite3_value_encoding && api.sqlite3_value_encoding(value) == SQLITE_UTF8)) {
    return layout::CELL_UNREAD_TEXT;
  }
  // bytes before text: it converts to UTF-8 as well, but does not copy a long text to terminate it
  size_t size = api.sqlite3_value_bytes(value);
  if (size > kLongestText || narrow_size_ + size > kStringBytes) return layout::CELL_UNREAD_TEXT;
  Str data = reinterpret_cast<Str>(api.sqlite3_value_text(value));
  if (!data) {
    out_of_memory_ = true;
    return layout::CELL_NULL;
  }

  if (!CopyIfAscii({data, size}, narrow_ + narrow_size_)) return ReadForeignText({data, size}, span);
  span = Take(narrow_size_, size);
  return layout::CELL_TEXT;
}

int RowBatch::ReadForeignText(std::string_view text, Span& span) {
  if (wide_size_ + text.size() > kStringBytes / 2) return layout::CELL_UNREAD_TEXT;
  char16_t* units = wide_ + wide_size_;
  Decoded decoded = DecodeUtf8(text, units);
  // Kept apart, so that one wide text does not double the size of all the others.
  if (!decoded.fits_latin1) {
    span = Take(wide_size_, decoded.length);
    return layout::CELL_WIDE_TEXT;
  }
  std::transform(units, units + decoded.length, narrow_ + narrow_size_,
                 [](char16_t unit) { return static_cast<char>(unit); });
  span = Take(narrow_size_, decoded.length);
  return layout::CELL_TEXT;
}

int RowBatch::ReadBlob(const Api& api, sqlite3_value* value, Span& span) {
  size_t size = api.sqlite3_value_bytes(value);
  if (size > kLongestBlob || blob_size_ + size > layout::BLOBS_BYTES) return layout::CELL_UNREAD_BLOB;
  if (size > 0) {
    const void* data = api.sqlite3_value_blob(value);
    if (!data) {
      out_of_memory_ = true;
      return layout::CELL_NULL;
    }
    std::memcpy(blobs_ + blob_size_, data, size);
  }
  span = Take(blob_size_, size);
  return layout::CELL_BLOB;
}

inline void RowBatch::Read(const Api& api, sqlite3_value* value, Conversion conversion, Cell& cell) {
  switch (cell.kind = api.sqlite3_value_type(value)) {
    case SQLITE_INTEGER:
      cell.integer = api.sqlite3_value_int64(value);
      break;
    case SQLITE_FLOAT:
      cell.real = api.sqlite3_value_double(value);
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

void RowBatch::Grow() {
  int needed = cell_count_ + columns_;
  if (needed > layout::MAX_CELLS) throw Failure{layout::FAIL_RANGE, "The row has too many columns"};
  own_cells_.resize(std::min(2 * needed, layout::MAX_CELLS));
  cells_ = own_cells_.data();
  capacity_ = static_cast<int>(own_cells_.size());
}

inline RowBatch::Cell* RowBatch::NewRow() {
  if (cell_count_ + columns_ > capacity_) Grow();
  rows_++;
  return cells_ + std::exchange(cell_count_, cell_count_ + columns_);
}

void RowBatch::AddRow(const Api& api, sqlite3_stmt* stmt, Conversion conversion) {
  // One sqlite3_column_value, then the value calls: each column call would look the cell up and check for errors anew.
  Cell* cells = NewRow();
  auto* column_value = api.sqlite3_column_value.pointer;
  for (int i = 0, count = columns_; i < count; i++) Read(api, column_value(stmt, i), conversion, cells[i]);
}

void RowBatch::AddRow(const Api& api, sqlite3_value** values) {
  Cell* cells = NewRow();
  for (int i = 0; i < columns_; i++) Read(api, values[i], kSkipBlobs, cells[i]);
}

napi_value RowBatch::Publish(Instance& instance) const {
  int32_t* header = instance.header;
  instance.published_batch = this;
  header[layout::ROW_OWNER] = 0;
  header[layout::COLUMNS] = columns_;
  header[layout::ROWS] = rows_;
  header[layout::TEXTS] = (narrow_size_ ? layout::NARROW_TEXTS : 0) | (wide_size_ ? layout::WIDE_TEXTS : 0);
  if (blobs_ == own_blobs_) {
    if (cell_count_) std::memcpy(instance.Region(layout::CELLS_START), cells_, cell_count_ * sizeof(Cell));
    if (blob_size_) std::memcpy(instance.Region(layout::BLOBS_START), blobs_, blob_size_);
  }
  if (!narrow_size_) return wide_size_ ? WideTexts(instance.env) : nullptr;
  napi_value texts;
  Check(napi_create_string_latin1(instance.env, narrow_, narrow_size_, &texts));
  return texts;
}

napi_value RowBatch::WideTexts(napi_env env) const {
  napi_value texts;
  Check(napi_create_string_utf16(env, wide_, wide_size_, &texts));
  return texts;
}

}  // namespace raw
