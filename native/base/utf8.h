// UTF-8, as SQLite holds it, to the encodings of JavaScript strings.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

namespace raw {

// Copies a text, and returns whether it is ASCII. For a short one this is quicker than a call to memcpy alone.
inline bool CopyIfAscii(std::string_view text, char* out) {
  uint64_t seen = 0;
  auto copy = [&](size_t at, auto word) {
    std::memcpy(&word, text.data() + at, sizeof word);
    std::memcpy(out + at, &word, sizeof word);
    seen |= word;
  };
  // The last word overlaps the one before it.
  size_t size = text.size();
  if (size >= 8) {
    for (size_t at = 0; at + 8 < size; at += 8) copy(at, uint64_t{});
    copy(size - 8, uint64_t{});
  } else if (size >= 4) {
    copy(0, uint32_t{});
    copy(size - 4, uint32_t{});
  } else {
    for (size_t at = 0; at < size; at++) copy(at, uint8_t{});
  }
  return (seen & 0x8080808080808080) == 0;
}

bool IsAscii(std::string_view text);

struct Decoded {
  size_t length;
  bool fits_latin1;
};

// Writes at most text.size() units. Invalid input becomes U+FFFD, exactly as in TextDecoder.
Decoded DecodeUtf8(std::string_view text, char16_t* out);

// The byte at which each unit of DecodeUtf8 starts, and then the text's size. Both halves of a pair get its start.
std::vector<int> UnitOffsets(std::string_view text);

// The length of valid UTF-8 as a JavaScript string.
int Utf16Length(std::string_view text);

}  // namespace raw
