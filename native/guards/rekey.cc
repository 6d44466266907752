#include "guards/rekey.h"

namespace raw {
namespace {

// Whether a PRAGMA gives a row, or nothing if it fails.
std::optional<bool> HasRow(Connection& connection, const std::string& sql) {
  std::optional<int> number;
  if (connection.ReadInternal(sql, number) != SQLITE_OK) return std::nullopt;
  return number.has_value();
}

}  // namespace

std::optional<bool> HasKey(Connection& connection, const std::string& schema) {
  // SQLCipher answers this only for a database that has a key.
  return HasRow(connection, "PRAGMA " + schema + ".kdf_iter");
}

int Rekey(Connection& connection, const std::string& schema, const std::function<int()>& rekey) {
  const Api& api = connection.api;
  // Other codecs have other rules: some encrypt a plain database this way.
  if (HasRow(connection, "PRAGMA cipher_version") == false) return rekey();

  auto has_key = HasKey(connection, schema);
  if (!has_key) return api.sqlite3_errcode(connection.db());
  if (!*has_key) {
    throw Failure{layout::FAIL_MISUSE,
                  "A rekey needs an encrypted database that has been given its key. To encrypt a plain one, use "
                  "sqlcipher_export"};
  }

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

}  // namespace raw
