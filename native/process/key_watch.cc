#include "process/key_watch.h"

#include <algorithm>
#include <cstring>
#include <string>

#include "base/platform.h"
#include "sqlite/constants.generated.h"
#include "sqlite/key_names.h"

namespace raw {
namespace {

// The figures here are from https://sqlite.org/fileformat.html.
constexpr int kHeaderBytes = 100;
// No plain page but the first starts with a larger byte: it is a page's type, or the top of a page number.
constexpr unsigned char kLargestPageType = 13;
constexpr int kTailBytes = 16;

// A codec may leave some of the header readable. Then it spoils the 20 bytes there that are always zero, or fills the
// room that is reserved at the end of the page, which is `tail`.
bool IsPlainPage(const unsigned char* header, const unsigned char* tail) {
  bool has_filled_tail = header[20] >= kTailBytes && std::count(tail, tail + kTailBytes, 0) < kTailBytes;
  return std::memcmp(header, "SQLite format 3", 16) == 0 && std::count(header + 72, header + 92, 0) == 20 &&
         !has_filled_tail;
}

Contents ContentsOf(const abi::IoMethods& methods, abi::File* file) {
  unsigned char header[kHeaderBytes] = {};
  methods.xRead(file, header, kHeaderBytes, 0);
  int zeros = std::count(header, header + kHeaderBytes, 0);
  if (zeros == kHeaderBytes) return Contents::kNone;
  unsigned char tail[kTailBytes] = {};
  int page_size = header[16] << 8 | (header[17] & 1) << 16;
  methods.xRead(file, tail, kTailBytes, std::max(page_size - kTailBytes, 0));
  if (IsPlainPage(header, tail)) return Contents::kPlain;
  auto is_ascii = [](unsigned char byte) { return (byte >= ' ' && byte < 127) || (byte >= '\t' && byte <= '\r'); };
  // Three random bytes in eight are such characters.
  return std::count_if(header, header + kHeaderBytes, is_ascii) * 100 > (kHeaderBytes - zeros) * 85 ? Contents::kText
                                                                                                    : Contents::kOther;
}

int HexDigit(char digit) { return (digit + (digit & 64 ? 9 : 0)) & 15; }

bool MeansKey(std::string_view name) {
  std::string bare;
  for (char c : name) bare.append(c != '_' && c != '-', c >= 'A' && c <= 'Z' ? c + 32 : c);
  for (std::string prefix : codec::KEY_PREFIXES) {
    for (Str word : codec::KEY_WORDS) {
      if (bare == prefix + word) return true;
    }
  }
  return false;
}

// Whether a text has something like ?key=value, where SQLite will not read it.
bool HoldsKey(Str text) {
  for (Str at = std::strchr(text, '?'); at; at = std::strpbrk(at + 1, "?&")) {
    size_t length = std::strcspn(at + 1, "?&=");
    if (at[1 + length] == '=' && !std::strchr("&", at[2 + length]) && MeansKey({at + 1, length})) return true;
  }
  return false;
}

std::optional<KeyId> KeyInName(Str path, bool is_uri, bool reads_uri_keys) {
  if (HoldsKey(path) && !platform::IdentifyFile(path)) return std::nullopt;
  KeyId key = 0;
  // The names and values of a URI's parameters follow its path, each with a terminator, up to an empty name.
  auto after = [](Str text) { return text + std::strlen(text) + 1; };
  for (Str name = after(path); is_uri && *name; name = after(after(name))) {
    std::string_view form = name, value = after(name);
    if (value.empty() || (!MeansKey(form) && !HoldsKey(value.data()))) continue;
    bool is_read = reads_uri_keys && std::count(std::begin(codec::KEY_NAMES), std::end(codec::KEY_NAMES), form) > 0;
    bool is_cut =
        form == "hexkey" && (value.find_first_not_of("0123456789abcdefABCDEF") != value.npos || value.size() % 2);
    if (!is_read || is_cut || (key && key != IdOfKey(form, value))) return std::nullopt;
    key = IdOfKey(form, value);
  }
  return key;
}

}  // namespace

std::optional<KeyId> KeyOfFile(Str path, int flags, bool reads_uri_keys, const Attachment& attachment) {
  auto key = KeyInName(path, flags & SQLITE_OPEN_URI, reads_uri_keys);
  if (!key || (*key && attachment.key && !attachment.is_inherited && *key != attachment.key)) return std::nullopt;
  return *key ? *key : attachment.key;
}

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
  control = {0, key_, ContentsOf(methods, file), 0, has_tried_key_, has_ciphertext_};
  if (control.contents == Contents::kOther) is_in_doubt_ = false;
  methods.xFileControl(file, SQLITE_FCNTL_LOCKSTATE, &control.is_locked);
}

int KeyWatch::Lock(const abi::IoMethods& methods, abi::File* file, int level) {
  has_tried_key_ = true;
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
    if (offset == 0 && IsPlainPage(page, page + size - kTailBytes)) return SQLITE_IOERR_AUTH;
    // Only a full cache writes another page before the first, and after SQLITE_BUSY it keeps that page for the commit.
    if (offset > 0 && page[0] <= kLargestPageType) return SQLITE_BUSY;
    is_in_doubt_ = false;
  }
  has_ciphertext_ = key_ != 0;
  return methods.xWrite(file, data, size, offset);
}

}  // namespace raw
