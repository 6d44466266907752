#include "guards/key.h"

namespace raw {
namespace {

// Whether a PRAGMA gives a row, or nothing if it fails.
std::optional<bool> HasRow(Connection& connection, const std::string& sql) {
  std::optional<int> number;
  if (connection.ReadInternal(sql, number) != SQLITE_OK) return std::nullopt;
  return number.has_value();
}

[[noreturn]] void RefusePlain(const Connection& connection, const std::string& why) {
  throw Failure{layout::FAIL_MISUSE, why + ". To encrypt a plain database, use sqlcipher_export", connection.api.slot};
}

int RekeySqlCipher(Connection& connection, const std::string& schema, const std::function<int()>& rekey) {
  const Api& api = connection.api;
  auto has_key = HasKey(connection, schema);
  if (!has_key) return api.sqlite3_errcode(connection.db());
  if (!*has_key) RefusePlain(connection, "A rekey needs an encrypted database that has been given its key");

  int rc = connection.ExecInternal("BEGIN EXCLUSIVE");
  if (rc != SQLITE_OK) return rc;
  rc = rekey();
  // If SQLCipher's own commit has failed, this one has the same pages to write, and tells.
  if (rc == SQLITE_OK) rc = connection.ExecInternal("COMMIT");
  if (api.sqlite3_get_autocommit(connection.db())) return rc;
  bool has_message = api.sqlite3_errcode(connection.db()) == rc;
  std::string message = api.sqlite3_errmsg(connection.db());
  connection.ExecInternal("ROLLBACK");
  if (has_message && api.sqlite3_set_errmsg) api.sqlite3_set_errmsg(connection.db(), rc, message.c_str());
  return rc;
}

}  // namespace

KeyControl WatchKey(Connection& connection, const std::string& schema, std::optional<KeyId> key) {
  KeyControl control{key.has_value(), key.value_or(0), Contents::kNone, 0, 0, 0};
  int rc = connection.api.sqlite3_file_control(connection.db(), schema.c_str(), KeyControl::kOperation, &control);
  return rc == SQLITE_OK ? control : KeyControl{};
}

bool IsSqlCipher(Connection& connection) { return HasRow(connection, "PRAGMA cipher_version") != false; }

std::optional<bool> HasKey(Connection& connection, const std::string& schema) {
  if (!IsSqlCipher(connection)) return WatchKey(connection, schema).key != 0;
  // SQLCipher answers this only for a database that has a key. Other codecs always do.
  return HasRow(connection, "PRAGMA " + Quote(schema) + ".kdf_iter");
}

int GiveKey(Connection& connection, const std::string& schema, KeyId key, const std::function<int()>& give) {
  KeyControl file = WatchKey(connection, schema);
  // In WAL or exclusive mode, no later lock would find this out.
  if (key && file.contents == Contents::kPlain && file.is_locked) {
    RefusePlain(connection, "The database is not encrypted, and this connection has used it without a key");
  }
  // SQLCipher replaces a key that it has not used yet. It also knows of one that SQL has computed.
  // Without a key there must be no read: it would throw away the journal that a crash has left.
  bool may_be_in_force = file.key ? file.has_tried_key : HasKey(connection, schema) == true;
  if (key && key != file.key && may_be_in_force && (file.has_ciphertext || file.contents == Contents::kOther)) {
    int rc = connection.ExecInternal(("PRAGMA " + Quote(schema) + ".schema_version").c_str());
    if (rc == SQLITE_OK) {
      throw Failure{
          layout::FAIL_MISUSE,
          "The database is already open with another key. To change its key, use PRAGMA rekey or sqlite3_rekey",
          connection.api.slot};
    }
    // It cannot be known now whether the first key is right.
    if ((rc & 0xff) == SQLITE_BUSY) return rc;
  }
  int rc = give();
  if (rc == SQLITE_OK) WatchKey(connection, schema, key);
  return rc;
}

int Rekey(Connection& connection, const std::string& schema, KeyId key, const std::function<int()>& rekey) {
  // Other codecs have other rules: some encrypt a plain database this way.
  int rc = IsSqlCipher(connection) ? RekeySqlCipher(connection, schema, rekey) : rekey();
  if (rc != SQLITE_OK) return rc;
  if (key && WatchKey(connection, schema).contents == Contents::kPlain) {
    RefusePlain(connection, "The engine has accepted the rekey, and left the database unencrypted");
  }
  WatchKey(connection, schema, key);
  return rc;
}

}  // namespace raw
