// The names under which engines with a codec take a key, as a URI parameter or a PRAGMA. With "rekey" in place of
// "key", each is also a PRAGMA that changes the key. scripts/generate.mjs copies this file to TypeScript.
#pragma once

namespace raw::codec {

constexpr const char* KEY_NAMES[] = {"key", "hexkey", "textkey"};

}  // namespace raw::codec
