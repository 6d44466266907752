#include "runtime/row_batch.h"

#include <algorithm>
#include <cstring>

#include "bridge/buffers.h"

namespace raw {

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
  if (size > kLongestBlob || blob_size_ + size > layout::BLOBS_BYTES) {
    unread_size_ += size;
    return layout::CELL_UNREAD_BLOB;
  }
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

void RowBatch::Grow() {
  int needed = cell_count_ + columns_;
  if (needed > layout::MAX_CELLS) throw Failure{layout::FAIL_RANGE, "The row has too many columns"};
  own_cells_.resize(std::min(2 * needed, layout::MAX_CELLS));
  cells_ = own_cells_.data();
  capacity_ = static_cast<int>(own_cells_.size());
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
  ShareRows(cell_count_ * sizeof(Cell), blob_size_);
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
