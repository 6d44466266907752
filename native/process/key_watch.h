// Checks what comes of a key, beneath the codec: a database file that has been given one takes no plaintext.
//
// That an engine accepts a key proves nothing. Some export the key functions and encrypt nothing, and others ignore
// certain forms of key, or any key on certain VFSes.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "sqlite/structs.h"

namespace raw {

// Tells keys apart without holding them. 0 is no key.
using KeyId = uint32_t;

// `form` is the name of the PRAGMA or URI parameter, which says whether `key` is in hex.
KeyId IdOfKey(std::string_view form, std::string_view key);

// What an ATTACH is about to open. SQLite tells a VFS neither. Like ProcessState, it is an ABI between releases.
struct Attachment {
  KeyId key;         // From its KEY clause
  Str file;          // The file to open in place of the one that its URI names, or null
  int is_inherited;  // It has no KEY clause, so `key` is the main database's, and gives way to one in the URI
};

// The key that a database file is opened with, or nothing if the engine would not use exactly that one. `path` and
// `flags` are as xOpen gets them. TypeScript refuses the names that it can see, with a better message, so this is for
// those that SQL has computed.
std::optional<KeyId> KeyOfFile(Str path, int flags, bool reads_uri_keys, const Attachment& attachment);

enum class Contents : int { kNone, kPlain, kText, kOther };

// The argument of a file control of our own. Like ProcessState, it is an ABI between releases.
struct KeyControl {
  static constexpr int kOperation = 0x53524b31;
  int sets_key;
  KeyId key;
  Contents contents;
  int is_locked;
  int has_tried_key;   // It has been locked since it was given a key
  int has_ciphertext;  // Written under that key
};

// Each method gets the file, and the methods that its VFS gave it.
class KeyWatch {
 public:
  KeyId key() const { return key_; }
  void SetKey(KeyId key) { key_ = key, is_in_doubt_ = key != 0; }

  void Control(const abi::IoMethods& methods, abi::File* file, KeyControl& control);
  int Lock(const abi::IoMethods& methods, abi::File* file, int level);
  int Write(const abi::IoMethods& methods, abi::File* file, const void* data, int size, i64 offset);

 private:
  KeyId key_ = 0;
  bool is_in_doubt_ = false;  // It has a key, and nothing encrypted has been seen in it yet
  bool has_tried_key_ = false;
  bool has_ciphertext_ = false;
};

}  // namespace raw
