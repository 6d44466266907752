#include "base/utf8.h"

#include <array>

namespace raw {
namespace {

constexpr char32_t kReplacement = 0xFFFD;

// Reads the rest of the character that starts with `lead`. A byte that does not fit is left for the next character.
inline char32_t ReadSequence(unsigned lead, const unsigned char*& in, const unsigned char* end) {
  if (lead < 0xC2 || lead > 0xF4) return kReplacement;
  int missing = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  char32_t point = lead & (0x3F >> missing);
  // The second byte's range rules out overlong forms, surrogates and points past U+10FFFF.
  unsigned lowest = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  unsigned highest = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  for (; missing > 0; missing--, lowest = 0x80, highest = 0xBF) {
    if (in == end || *in < lowest || *in > highest) return kReplacement;
    point = point << 6 | (*in++ & 0x3F);
  }
  return point;
}

}  // namespace

bool IsAscii(std::string_view text) {
  auto word_at = [&](size_t at) {
    uint64_t word;
    std::memcpy(&word, text.data() + at, sizeof word);
    return word;
  };
  // Many words at a time, none of which waits for another.
  std::array<uint64_t, 8> lanes{};
  size_t at = 0;
  for (; at + sizeof lanes <= text.size(); at += sizeof lanes) {
    for (size_t lane = 0; lane < lanes.size(); lane++) lanes[lane] |= word_at(at + 8 * lane);
  }
  uint64_t seen = 0;
  for (uint64_t lane : lanes) seen |= lane;
  for (; at + 8 <= text.size(); at += 8) seen |= word_at(at);
  for (; at < text.size(); at++) seen |= static_cast<unsigned char>(text[at]);
  return (seen & 0x8080808080808080) == 0;
}

Decoded DecodeUtf8(std::string_view text, char16_t* out) {
  auto* in = reinterpret_cast<const unsigned char*>(text.data());
  auto* end = in + text.size();
  char16_t* start = out;
  char32_t seen = 0;
  while (in != end) {
    char32_t point = *in++;
    if (point >= 0x80) {
      point = ReadSequence(point, in, end);
      seen |= point;
      if (point > 0xFFFF) {
        *out++ = static_cast<char16_t>(0xD7C0 + (point >> 10));
        point = 0xDC00 | (point & 0x3FF);
      }
    }
    *out++ = static_cast<char16_t>(point);
  }
  return {static_cast<size_t>(out - start), seen <= 0xFF};
}

std::vector<int> UnitOffsets(std::string_view text) {
  auto* start = reinterpret_cast<const unsigned char*>(text.data());
  auto* end = start + text.size();
  std::vector<int> offsets;
  for (auto* in = start; in != end;) {
    offsets.push_back(static_cast<int>(in - start));
    unsigned lead = *in++;
    if (lead >= 0x80 && ReadSequence(lead, in, end) > 0xFFFF) offsets.push_back(offsets.back());
  }
  offsets.push_back(static_cast<int>(text.size()));
  return offsets;
}

int Utf16Length(std::string_view text) {
  int length = 0;
  for (unsigned char byte : text) length += ((byte & 0xC0) != 0x80) + (byte >= 0xF0);
  return length;
}

}  // namespace raw
