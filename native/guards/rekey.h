// Makes SQLCipher's rekey honest, whether a function or a PRAGMA asks for it.
//
// SQLCipher ignores the result of its own commit. When it cannot begin, it goes on to write with the new key into a
// file that has the old one. And version 3 reports success whatever happens, even for a plain database.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "runtime/connection.h"

namespace raw {

// Whether SQLCipher has a key for `schema`, or nothing if that cannot be read.
std::optional<bool> HasKey(Connection& connection, const std::string& schema);

// Runs `rekey` under an exclusive lock, and returns its code or else that of the lock or the commit.
// `schema` is written as in SQL. The connection must be quiet. Throws unless that database is encrypted.
int Rekey(Connection& connection, const std::string& schema, const std::function<int()>& rekey);

}  // namespace raw
