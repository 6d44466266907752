#include "process/key_watch.h"

#include <algorithm>
#include <cstring>

#include "sqlite/constants.generated.h"

namespace raw {
namespace {

// The figures here are from https://sqlite.org/fileformat.html.
constexpr int kHeaderBytes = 100;
// No plain page but the first starts with a larger byte: it is a page's type, or the top of a page number.
constexpr unsigned char kLargestPageType = 13;

// A codec may leave the start of the header readable, so this also looks at the 20 bytes that are always zero.
bool IsPlainHeader(const unsigned char* header) {
  return std::memcmp(header, "SQLite format 3", 16) == 0 && std::count(header + 72, header + 92, 0) == 20;
}

Contents ContentsOf(const abi::IoMethods& methods, abi::File* file) {
  unsigned char header[kHeaderBytes] = {};
  methods.xRead(file, header, kHeaderBytes, 0);
  int zeros = std::count(header, header + kHeaderBytes, 0);
  if (zeros == kHeaderBytes) return Contents::kNone;
  if (IsPlainHeader(header)) return Contents::kPlain;
  auto is_ascii = [](unsigned char byte) { return (byte >= ' ' && byte < 127) || (byte >= '\t' && byte <= '\r'); };
  // Three random bytes in eight are such characters.
  return std::count_if(header, header + kHeaderBytes, is_ascii) * 100 > (kHeaderBytes - zeros) * 85 ? Contents::kText
                                                                                                    : Contents::kOther;
}

int HexDigit(char digit) { return (digit + (digit & 64 ? 9 : 0)) & 15; }

}  // namespace

KeyId IdOfKey(std::string_view form, std::string_view key) {
  bool is_hex = form.substr(0, 3) == "hex";
  KeyId id = 2166136261;  // FNV-1a
  for (size_t i = is_hex; i < key.size(); i += 1 + is_hex) {
    id = (id ^ static_cast<unsigned char>(is_hex ? HexDigit(key[i - 1]) * 16 + HexDigit(key[i]) : key[i])) * 16777619;
  }
  return key.empty() ? 0 : std::max<KeyId>(id, 1);
}

void KeyWatch::Control(const abi::IoMethods& methods, abi::File* file, KeyControl& control) {
  if (control.sets_key) SetKey(control.key);
  control.key = key_;
  control.contents = ContentsOf(methods, file);
  methods.xFileControl(file, SQLITE_FCNTL_LOCKSTATE, &control.is_locked);
}

int KeyWatch::Lock(const abi::IoMethods& methods, abi::File* file, int level) {
  if (is_in_doubt_ && level == SQLITE_LOCK_SHARED) {
    Contents contents = ContentsOf(methods, file);
    if (contents == Contents::kPlain) return SQLITE_NOTADB;
    is_in_doubt_ = contents == Contents::kNone;
  }
  return methods.xLock(file, level);
}

int KeyWatch::Write(const abi::IoMethods& methods, abi::File* file, const void* data, int size, i64 offset) {
  if (is_in_doubt_ && size >= kHeaderBytes) {
    auto* page = static_cast<const unsigned char*>(data);
    if (offset == 0 && IsPlainHeader(page)) return SQLITE_IOERR_AUTH;
    // Only a full cache writes another page before the first, and after SQLITE_BUSY it keeps that page for the commit.
    if (offset > 0 && page[0] <= kLargestPageType) return SQLITE_BUSY;
    is_in_doubt_ = false;
  }
  return methods.xWrite(file, data, size, offset);
}

}  // namespace raw
