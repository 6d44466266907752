// Makes a key or a rekey do what it says or fail, whether a function or a PRAGMA asks for it.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "runtime/connection.h"

namespace raw {

// What the KeyWatch of a schema's file knows, after it has been given `key`, if any. All zero without such a file.
KeyControl WatchKey(Connection& connection, const std::string& schema, std::optional<KeyId> key = std::nullopt);

bool IsSqlCipher(Connection& connection);

// Whether the codec has a key for `schema`, or nothing if that cannot be read.
std::optional<bool> HasKey(Connection& connection, const std::string& schema);

// Runs `give`, which gives `schema` a key, and returns its code. The connection must be quiet.
//
// Once a key has been used, SQLCipher 4 ignores another and reports success, and version 3 corrupts the file.
int GiveKey(Connection& connection, const std::string& schema, KeyId key, const std::function<int()>& give);

// Runs `rekey` under an exclusive lock, and returns its code or else that of the lock or the commit. The connection
// must be quiet. Throws if the database is plain and stays so.
//
// SQLCipher ignores the result of its own commit. When it cannot begin, it goes on to write with the new key into a
// file that has the old one. And version 3 reports success whatever happens, even for a plain database.
int Rekey(Connection& connection, const std::string& schema, KeyId key, const std::function<int()>& rekey);

}  // namespace raw
