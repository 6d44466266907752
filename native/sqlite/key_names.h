// The names under which engines with a codec take a key, as a URI parameter or a PRAGMA. With "rekey" in place of
// "key", each is also a PRAGMA that changes the key. scripts/generate.mjs copies this file to TypeScript.
#pragma once

namespace raw::codec {

constexpr const char* KEY_NAMES[] = {"key", "hexkey", "textkey"};

// One of the first and then one of the second make a name that means a key to people, in any case and with any - or _.
constexpr const char* KEY_PREFIXES[] = {"",        "db",         "database", "crypt",     "crypto",
                                        "encrypt", "encryption", "cipher",   "sqlcipher", "secret",
                                        "master",  "hex",        "text",     "raw",       "pragma"};
constexpr const char* KEY_WORDS[] = {"key", "rekey", "pass", "password", "passphrase", "passwd", "pw", "pwd", "secret"};

}  // namespace raw::codec
